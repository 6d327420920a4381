// The page is complete without this. It adds quick tips, following a vehicle, and sorting.
"use strict";

function added(name, id) {
  return document.body.appendChild(Object.assign(document.createElement(name), { id, hidden: true }));
}

const tip = added("div", "tip");
const following = added("button", "following");

// A browser shows a title only after a pause, and would show it on top of ours.
for (const title of document.querySelectorAll("svg title")) {
  title.parentNode.dataset.tip = title.textContent;
  title.remove();
}

function clear(name) {
  for (const each of document.querySelectorAll(`.${name}`)) each.classList.remove(name);
}

document.addEventListener("pointerover", ({ target }) => {
  const mark = target.closest("[data-tip]");
  tip.hidden = !mark;
  tip.textContent = mark?.dataset.tip ?? "";
  clear("lit");
  const { vehicle, stop } = target.closest("[data-stop]")?.dataset ?? {};
  if (stop === undefined) return;
  const same = `[data-vehicle="${vehicle}"][data-stop="${stop}"]`;
  for (const each of target.closest(".run").querySelectorAll(same)) each.classList.add("lit");
});

function placeTip({ clientX: x, clientY: y }) {
  const { offsetWidth: width, offsetHeight: height } = tip;
  tip.style.left = `${Math.max(0, Math.min(x + 14, document.documentElement.clientWidth - width - 4))}px`;
  // Above the pointer where there is room, since a visit's window lies below it.
  tip.style.top = `${y > height + 24 ? y - height - 22 : y + 36}px`;
}

document.addEventListener("pointerover", placeTip);
document.addEventListener("pointermove", placeTip);
document.addEventListener("scroll", () => (tip.hidden = true), true);

function showAll() {
  clear("dim");
  clear("narrowed");
  clear("followed");
  following.hidden = true;
}

function follow(run, vehicle) {
  const route = run.querySelector(`[data-route="${vehicle}"]`);
  const wasFollowed = route.classList.contains("followed");
  showAll();
  if (wasFollowed) return;
  for (const mark of run.querySelectorAll("[data-vehicle]")) {
    mark.classList.toggle("dim", mark.dataset.vehicle !== vehicle);
  }
  for (const plot of run.querySelectorAll("svg")) plot.classList.add("narrowed");
  route.classList.add("followed");
  route.open = true;
  following.textContent = `${route.querySelector("span").textContent}: show all vehicles`;
  following.hidden = false;
}

document.addEventListener("click", ({ target }) => {
  const mark = target.closest("[data-vehicle]");
  if (mark) follow(mark.closest(".run"), mark.dataset.vehicle);
  else if (target === following || target.closest("svg")) showAll();
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && showAll());

function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const each of table.querySelectorAll("th")) each.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const value = (row) => Number(text(row).replaceAll(",", ""));
  const order = heading.classList.contains("number")
    ? (a, b) => value(a) - value(b)
    : (a, b) => text(a).localeCompare(text(b), "en", { numeric: true });
  // Empty cells go last, either way.
  const rows = [...table.tBodies[0].rows].sort((a, b) => !text(a) - !text(b) || sign * order(a, b));
  table.tBodies[0].append(...rows);
}

for (const heading of document.querySelectorAll(".sortable th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}
