// @ts-check
// The sortable table of points, a page at a time, and the plan of the point named in the address.
"use strict";

/** @typedef {{name: string, heading: string, shown: string[], values: (number | null)[] | null}} Column */
/** @typedef {{columns: Column[], names: string[], plans: (string | null)[], reasons: (string | null)[]}} Data */

const PAGE_SIZE = 50;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
const filter = /** @type {HTMLInputElement} */ (byId("filter"));
const everyPoint = data.plans.map((_, point) => point);
const searchText = everyPoint.map((point) => data.columns.map((column) => column.shown[point]).join(" ").toLowerCase());
const view = { column: data.columns[0], direction: 1, page: 0, points: everyPoint };

/**
 * Strings become text nodes, so that a name can never be read as markup.
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

/**
 * Points with no value come last in either direction.
 * @param {number} a
 * @param {number} b
 * @returns {number}
 */
function compare(a, b) {
  const { shown, values } = view.column;
  if (values === null) return view.direction * (Number(shown[a] > shown[b]) - Number(shown[a] < shown[b]));
  const [x, y] = [values[a], values[b]];
  return x === null || y === null ? Number(x === null) - Number(y === null) : view.direction * (x - y);
}

/** @returns {void} */
function arrange() {
  const words = filter.value.toLowerCase().split(" ");
  view.points = everyPoint.filter((point) => words.every((word) => searchText[point].includes(word))).sort(compare);
  showPage(0);
}

/** @type {(column: Column) => HTMLElement} */
function heading(column) {
  const button = element("button", { "data-column": column.name }, column.heading);
  button.onclick = () => {
    view.direction = view.column === column ? -view.direction : 1;
    view.column = column;
    arrange();
  };
  const order = view.direction > 0 ? "ascending" : "descending";
  return element("th", { class: column.values ? "number" : "", "aria-sort": view.column === column ? order : "none" }, button);
}

/** @type {(point: number) => HTMLElement} */
function pointRow(point) {
  const cells = data.columns.map((column, index) => {
    const text = column.shown[point];
    const content = index === 0 ? element("a", { href: `#point-${text}` }, text) : text;
    return element("td", { class: column.values ? "number" : "" }, content);
  });
  return element("tr", { class: data.reasons[point] ? "doubtful" : "" }, ...cells);
}

/** @type {(page: number) => void} */
function showPage(page) {
  const count = view.points.length;
  view.page = Math.max(0, Math.min(page, Math.ceil(count / PAGE_SIZE) - 1));
  const first = view.page * PAGE_SIZE;
  const shown = view.points.slice(first, first + PAGE_SIZE);
  const head = element("thead", {}, element("tr", {}, ...data.columns.map(heading)));
  byId("points").replaceChildren(head, element("tbody", {}, ...shown.map(pointRow)));
  byId("position").textContent = count ? `${first + 1} to ${first + shown.length} of ${count}` : "No point matches";
  byId("previous").toggleAttribute("disabled", first === 0);
  byId("next").toggleAttribute("disabled", first + PAGE_SIZE >= count);
}

/**
 * @param {string} trip "voyage ship return_speed" and any way and start, then ",port unload speed" for each call
 * @returns {HTMLElement[]}
 */
function tripRows(trip) {
  const [[voyage, ship, returnSpeed, via, start], ...calls] = trip.split(",").map((part) => part.split(" "));
  const way = via ? ` via ${data.names[Number(via)]}` : "";
  const when = start ? `${voyage}, day ${start}` : voyage;
  const legs = calls.map(([port, unload, speed]) => [data.names[Number(port)], unload, speed]);
  return [...legs, ["(return)", "", returnSpeed]].map((leg, index) => {
    const cells = [...(index === 0 ? [when, data.names[Number(ship)] + way] : ["", ""]), ...leg];
    return element("tr", { class: index === 0 ? "first" : "" }, ...cells.map((text, at) => element("td", { class: at > 2 ? "number" : "" }, text)));
  });
}

/** @returns {void} */
function showPlan() {
  const point = Number(/^#point-(\d+)$/.exec(location.hash)?.[1]) - 1;
  const section = byId("plan");
  if (!(point in data.plans)) return section.replaceChildren();
  const facts = data.columns.slice(1).filter((column) => column.shown[point]);
  const headings = ["Period", "Ship", "To", "Unload (m³)", "Speed (knots)"].map((text, at) => element("th", { class: at > 2 ? "number" : "" }, text));
  const rows = (data.plans[point] ?? "").split(";").filter(Boolean).flatMap(tripRows);
  const reason = data.reasons[point];
  section.replaceChildren(
    element("h3", {}, `Point ${point + 1}`),
    element("p", {}, facts.map((column) => `${column.heading}: ${column.shown[point]}`).join(" · ")),
    reason ? element("p", { class: "warning" }, reason) : "",
    rows.length ? element("table", {}, element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...rows)) : "",
    element("p", { class: "note" }, "To solve it alone, in this report's folder: ", element("code", {}, `boiloff solve inputs.toml --point ${point + 1}`)),
  );
  section.scrollIntoView();
}

filter.oninput = arrange;
byId("previous").onclick = () => showPage(view.page - 1);
byId("next").onclick = () => showPage(view.page + 1);
addEventListener("hashchange", showPlan);
arrange();
showPlan();
