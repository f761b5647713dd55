// Printing leaves no time to draw again, so each chart is made to scale as a picture does.
function makeScalable(chart) {
  const { width, height } = chart.querySelector(".main-svg").getBoundingClientRect();
  chart.style.setProperty("--shape", `${width} / ${height}`);
  chart.style.setProperty("--drawn-width", `${width}px`);
  for (const layer of chart.querySelectorAll(".main-svg")) {
    layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }
}

async function draw(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  // With no dragging, a finger on a chart still scrolls the page.
  const sized = { ...layout, width: chart.clientWidth, dragmode: false };
  await Plotly.newPlot(chart, data, sized, { displayModeBar: false });
  makeScalable(chart);
}

function fitTable(table) {
  const overflows = () => table.offsetWidth > table.parentElement.clientWidth;
  table.classList.remove("tight", "stacked");
  if (overflows()) table.classList.add("tight");
  if (overflows()) table.classList.replace("tight", "stacked");
}

let drawnWidth;

async function drawAll() {
  const width = document.querySelector("main").clientWidth;
  if (width === drawnWidth || matchMedia("print").matches) return;
  drawnWidth = width;
  delete document.body.dataset.drawn;
  document.querySelectorAll("table").forEach(fitTable);
  await Promise.all([...document.querySelectorAll(".chart")].map(draw));
  document.body.dataset.drawn = width;
}

let pending;
addEventListener("resize", () => {
  clearTimeout(pending);
  pending = setTimeout(drawAll, 150);
});
drawAll();
