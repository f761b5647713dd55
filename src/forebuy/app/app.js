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
