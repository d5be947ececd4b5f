"use strict";
// What every page does: sort and fold tables, and open what is folded for print.
{
  const byText = new Intl.Collator("en", { numeric: true }).compare;
  const compare = (a, b) =>
    "sort" in a.dataset && "sort" in b.dataset ? a.dataset.sort - b.dataset.sort : byText(a.textContent, b.textContent);

  for (const table of document.querySelectorAll("table.sortable")) {
    const rows = [...table.tBodies[0].rows];
    const headings = [...table.tHead.rows[0].cells];
    headings.forEach((heading, column) => {
      heading.querySelector("button")?.addEventListener("click", () => {
        const sign = heading.ariaSort === "ascending" ? -1 : 1;
        for (const other of headings) other.removeAttribute("aria-sort");
        heading.ariaSort = sign > 0 ? "ascending" : "descending";
        table.tBodies[0].append(...[...rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
      });
    });
  }

  for (const table of document.querySelectorAll("table.long")) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "more" });
    const count = table.querySelectorAll("tbody tr:not(.total)").length.toLocaleString("en");
    const toggle = () => {
      const folded = table.classList.toggle("folded");
      button.textContent = folded ? `Show all ${count} rows` : "Show fewer";
      button.ariaExpanded = !folded;
    };
    toggle();
    button.addEventListener("click", () => {
      toggle();
      if (table.classList.contains("folded")) button.scrollIntoView({ block: "nearest" });
    });
    table.parentNode.after(button);
  }

  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open], .screen-only)")];
    for (const details of folded) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of folded) details.open = false;
  });
}
