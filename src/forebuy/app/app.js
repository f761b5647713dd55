// As in a report, a table that is too wide for the screen is stacked.
if (!window.stacksTables) {
  window.stacksTables = true;
  const stackWideTables = () => {
    for (const table of document.querySelectorAll(".forebuy table")) {
      table.classList.remove("stacked");
      table.classList.toggle("stacked", table.offsetWidth > table.parentElement.clientWidth);
    }
  };
  const holdsTable = (node) => node.querySelector?.("table");
  new MutationObserver((changes) => {
    if (changes.some((change) => [...change.addedNodes].some(holdsTable))) stackWideTables();
  }).observe(document.body, { childList: true, subtree: true });
  addEventListener("resize", stackWideTables);
}

// A file that downloads.py has made is saved once, however often the page is drawn again.
if (!window.savedParcels) {
  window.savedParcels = new Set();
  new MutationObserver(() => {
    for (const parcel of document.querySelectorAll('[class*="st-key-parcel-"]')) {
      const token = parcel.className.match(/st-key-parcel-\w+/)[0];
      const button = parcel.querySelector("button:enabled");
      if (button && !window.savedParcels.has(token)) {
        window.savedParcels.add(token);
        button.click();
      }
    }
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["class", "disabled"] });
}
