// The table of grid.py. Users' text only ever becomes textContent or an attribute's value.
// Rows are changed in place, so that the server's answer to one cell leaves the next one alone.

const typist = (window.typist ??= { window: String(Math.random()), serial: 0 });

function add(parent, tag, className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }));
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

class Grid {
  constructor(parent) {
    const root = add(parent, "div", "grid");
    this.scroller = add(root, "div", "scroller");
    const table = add(this.scroller, "table");
    this.head = add(add(table, "thead"), "tr");
    this.body = add(table, "tbody");
    this.foot = add(root, "div", "foot");
    this.place = add(this.foot, "span");
    this.turners = [-1, 1].map((step) => {
      const button = add(this.foot, "button");
      button.textContent = step < 0 ? "Previous" : "Next";
      button.onclick = () => this.look({ first: this.data.view.first + step * this.data.size });
      return button;
    });
    this.rows = new Map();
    this.unconfirmed = [];
  }

  look(changes) {
    this.server.setTriggerValue("look", changes);
    this.scroller.scrollTop = 0;
  }

  update(server) {
    const data = (this.data = server.data);
    this.server = server;
    this.unconfirmed = this.unconfirmed.filter((each) => each.serial > (data.taken[typist.window] ?? 0));
    this.drawHead(data);
    this.drawRows(data);
    const [first, last] = [data.view.first, data.view.first + data.rows.length];
    const figure = (count) => count.toLocaleString("en-GB");
    setText(this.place, `${figure(first + 1)} to ${figure(last)} of ${figure(data.count)}`);
    this.turners[0].disabled = first === 0;
    this.turners[1].disabled = last === data.count;
    this.foot.hidden = data.count <= data.size;
  }

  drawHead({ columns, view }) {
    const names = columns.map((column) => column.name).join();
    if (names !== this.names) {
      this.names = names;
      this.rows.clear();
      this.head.replaceChildren();
      this.body.replaceChildren();
      for (const { name, heading, is_figure } of columns) {
        const cell = add(this.head, "th", is_figure ? "figure" : "");
        const label = view.by ? add(cell, "button") : cell;
        label.textContent = heading;
        if (!view.by) continue;
        label.onclick = () => {
          const { by, is_rising } = this.data.view;
          this.look({ first: 0, by: name, is_rising: by === name ? !is_rising : !is_figure });
        };
      }
    }
    columns.forEach(({ name }, at) => {
      const way = view.is_rising ? "ascending" : "descending";
      this.head.cells[at].ariaSort = name === view.by ? way : null;
    });
  }

  drawRows({ columns, rows }) {
    const wanted = new Map();
    for (const row of rows) {
      let id = JSON.stringify(row.key);
      while (wanted.has(id)) id += "+"; // A line may have several exceptions.
      wanted.set(id, row);
    }
    for (const [id, line] of this.rows) {
      if (!wanted.has(id) && !line.querySelector("input")?.isEdited) {
        this.rows.delete(id);
        line.remove();
      }
    }
    [...wanted].forEach(([id, row], at) => {
      if (!this.rows.has(id)) this.rows.set(id, this.newLine(columns, row.key));
      const line = this.rows.get(id);
      // Moving a row would take the cursor out of it, so the others move past that one.
      while (line.contains(document.activeElement) && this.body.rows[at] !== line) this.body.append(this.body.rows[at]);
      if (this.body.rows[at] !== line) this.body.insertBefore(line, this.body.rows[at] ?? null);
      this.fill(line, row);
    });
  }

  newLine(columns, key) {
    const line = document.createElement("tr");
    for (const { name, heading, is_figure } of columns) {
      const cell = add(line, "td", `${name} ${is_figure ? "figure" : ""}`);
      cell.dataset.heading = heading;
      if (key && name === "item") add(cell, "button").onclick = () => this.server.setTriggerValue("open", key);
      if (key && name === "quantity") this.makeField(add(cell, "input"), key);
    }
    return line;
  }

  makeField(field, key) {
    field.ariaLabel = `Quantity of ${key.filter(Boolean).join(", ")}`;
    field.inputMode = "decimal";
    field.autocomplete = "off";
    field.onfocus = () => field.select();
    field.oninput = () => (field.isEdited = true);
    const send = () => {
      if (!field.isEdited) return;
      field.isEdited = false;
      field.serial = ++typist.serial;
      this.unconfirmed = [...this.unconfirmed, { ...typist, key, text: field.value }];
      this.server.setStateValue("typed", this.unconfirmed);
    };
    field.onblur = send;
    field.onkeydown = (event) => {
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) {
        event.preventDefault();
        const fields = [...this.body.querySelectorAll("input")];
        send();
        fields[fields.indexOf(field) + step]?.focus();
      } else if (event.key === "Escape") {
        Object.assign(field, { value: field.defaultValue, isEdited: false });
      }
    };
  }

  fill(line, row) {
    line.className = row.refusal ? "refused" : row.is_by_hand ? "by-hand" : "";
    row.cells.forEach((text, at) => {
      const cell = line.cells[at];
      const field = cell.querySelector("input");
      const isLast = at === row.cells.length - 1;
      if (!field) return setText(cell.firstElementChild ?? cell, (isLast && row.refusal) || text);
      field.ariaInvalid = String(Boolean(row.refusal));
      if (field.isEdited || this.unconfirmed.some((each) => each.serial === field.serial)) return;
      field.defaultValue = text;
      if (field.value === text) return;
      field.value = text;
      if (field === document.activeElement) field.select();
    });
  }
}

export default function (server) {
  (server.parentElement.grid ??= new Grid(server.parentElement)).update(server);
}
