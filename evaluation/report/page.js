// A heading sorts its table; a second click reverses the order. Empty cells go last either way.
for (const heading of document.querySelectorAll("table.sortable thead th")) {
  heading.addEventListener("click", () => {
    const direction = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.children) other.ariaSort = null;
    heading.ariaSort = direction > 0 ? "ascending" : "descending";
    const text = (row) => row.cells[heading.cellIndex].textContent.trim();
    const number = (row) => Number(text(row).replaceAll(",", ""));
    const compare = (a, b) => {
      if (!text(a) || !text(b)) return !text(a) - !text(b);
      const gap = number(a) - number(b);
      return direction * (Number.isNaN(gap) ? text(a).localeCompare(text(b), "en", { numeric: true }) : gap);
    };
    const body = heading.closest("table").tBodies[0];
    body.append(...[...body.rows].sort(compare));
  });
}

// A click on a picture enlarges it, and another closes it.
const dialog = document.querySelector("dialog");
dialog.addEventListener("click", () => dialog.close());
for (const button of document.querySelectorAll(".enlarge")) {
  button.addEventListener("click", () => {
    dialog.replaceChildren(button.firstChild.cloneNode());
    dialog.showModal();
  });
}
