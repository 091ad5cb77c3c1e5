// Draws and links the panes of the explorer. `sheet.rs` describes the data. A row that belongs to a line of the source
// has `data-line`, a row that the keyboard can stop at has the class `stop`, and a word with an explanation has `data-tip`.

/** @type {(selector: string, within?: ParentNode) => HTMLElement[]} */
const all = (selector, within = document) => [...within.querySelectorAll(selector)].map((it) => /** @type {HTMLElement} */ (it));

/** @type {(target: EventTarget | null | undefined, selector: string) => HTMLElement | null} */
const around = (target, selector) => (target instanceof Element ? target.closest(selector) : null);

/**
 * @typedef {{ name: string, title: string, summary: string, runs: number[] }} Stage
 * @typedef {[style: number, line?: number, code?: number, comment?: number, label?: number]} Row
 * @type {{ stages: Stage[], lines: { bands: (number | null)[], files: [number, string][] }, classes: string[],
 *   pieces: string[], phrases: number[][], rows: Row[], tips: [string, string][] }}
 */
const data = JSON.parse(all("#data")[0].textContent ?? "");

/** Rows are drawn in chunks of this many, as they come near the view. A short stage is drawn whole, so that the browser can search it. */
const CHUNK = 100;
const SHORT_STAGE = 1500;
const ROW_HEIGHT = 19;

let chosenLine = 0;

/** @type {(stage: Stage) => Row[]} */
const rowsOf = ({ runs }) => runs.flatMap((first, at) => (at % 2 ? [] : data.rows.slice(first, first + runs[at + 1])));

/** @type {(row: Row, name: string) => boolean} */
const has = (row, name) => data.classes[row[0]].includes(name);

/** A line's number in its own file, and the name of that unless it is the main one. @type {(line: number) => [number, string]} */
function placeOf(line) {
  const [before, name] = data.lines.files.findLast(([before]) => before < line) ?? [0, ""];
  return [line - before, before ? name : ""];
}

/** @type {(row: Row) => string} */
function draw([style, line, code, comment, label]) {
  /** @type {(name: string, phrase?: number) => string} */
  const part = (name, phrase) => (phrase ? `<span class="${name}">${data.phrases[phrase].map((it) => data.pieces[it]).join("")}</span>` : "");
  const band = line ? data.lines.bands[line] : null;
  const attributes = [
    `class="row ${data.classes[style]}${line && line == chosenLine ? " chosen" : ""}"`,
    line ? `data-line="${line}" data-number="${placeOf(line)[0]}"` : "",
    band == null ? "" : `data-band="${band}"`,
    label ? `data-label="${label}"` : "",
  ];
  return `<div ${attributes.join(" ")}>${part("code", code)}${part("comment", comment)}</div>`;
}

class Pane {
  /** @type {Row[]} */
  rows = [];
  /** The row at which the keyboard is. */
  current = -1;

  constructor(/** @type {HTMLElement} */ element) {
    this.element = element;
    this.section = /** @type {HTMLElement} */ (element.parentElement);
    this.menu = /** @type {HTMLSelectElement} */ (all("select", this.section)[0]);
    this.menu.append(...data.stages.map(({ name, title }) => new Option(title, name)));
    this.toggle = all("nav")[0].appendChild(document.createElement("button"));
    const fillVisible = (/** @type {IntersectionObserverEntry[]} */ chunks) =>
      chunks.filter((it) => it.isIntersecting).forEach((it) => this.fill([...element.children].indexOf(it.target)));
    this.watcher = new IntersectionObserver(fillVisible, { root: element, rootMargin: "100%" });
    this.show(element.id);
    this.setHidden(false);
  }

  show(/** @type {string} */ name) {
    const stage = data.stages.find((it) => it.name == name) ?? data.stages[0];
    [this.rows, this.current, this.menu.value] = [rowsOf(stage), -1, stage.name];
    this.toggle.textContent = stage.title;
    all("small", this.section)[0].textContent = stage.summary;
    this.watcher.disconnect();
    const empty = `<div style="height: ${CHUNK * ROW_HEIGHT}px"></div>`;
    this.element.innerHTML = empty.repeat(Math.ceil(this.rows.length / CHUNK));
    this.element.scrollTop = 0;
    [...this.element.children].forEach((chunk, index) => {
      if (index == 0 || this.rows.length <= SHORT_STAGE) this.fill(index);
      else this.watcher.observe(chunk);
    });
  }

  setHidden(/** @type {boolean} */ hidden) {
    this.section.hidden = hidden;
    this.toggle.setAttribute("aria-pressed", String(!hidden));
  }

  fill(/** @type {number} */ index) {
    const chunk = this.element.children[index];
    if (!chunk?.hasAttribute("style")) return;
    chunk.innerHTML = this.rows.slice(index * CHUNK, (index + 1) * CHUNK).map(draw).join("");
    chunk.removeAttribute("style");
  }

  /** The element of a row. Its neighbours are drawn too, so that it stays where it is. */
  at(/** @type {number} */ index) {
    const chunk = Math.floor(index / CHUNK);
    [-1, 0, 1].forEach((step) => this.fill(chunk + step));
    return /** @type {HTMLElement} */ (this.element.children[chunk].children[index % CHUNK]);
  }

  indexOf(/** @type {HTMLElement} */ row) {
    const chunk = /** @type {HTMLElement} */ (row.parentElement);
    return [...this.element.children].indexOf(chunk) * CHUNK + [...chunk.children].indexOf(row);
  }

  /** The positions of the stops that suit. */
  stops(suits = /** @type {(row: Row) => boolean} */ (() => true)) {
    return [...this.rows.keys()].filter((index) => has(this.rows[index], "stop") && suits(this.rows[index]));
  }

  /** Scrolls, unless it already shows the row and a few more. */
  reveal(/** @type {number} */ index) {
    const [row, pane] = [this.at(index), this.element];
    const place = (row.offsetTop - pane.scrollTop) / pane.clientHeight;
    if (place < 0.05 || place > 0.7) pane.scrollTop = row.offsetTop - pane.clientHeight / 4;
  }

  /** Counts the chosen line's rows, and goes to them unless it is there. */
  goToChosen() {
    if (!chosenLine) return;
    const stops = this.stops((row) => row[1] == chosenLine);
    const usual = stops.filter((index) => !has(this.rows[index], "rare"));
    if (stops.length > 0 && !stops.includes(this.current)) this.reveal((this.current = usual[0] ?? stops[0]));
    const isCode = this.menu.value != "source";
    all("output", this.section)[0].textContent = isCode ? `${usual.length || "none"} for line ${placeOf(chosenLine)[0]}` : "";
  }
}

const panes = all(".pane").map((element) => new Pane(element));
const notes = rowsOf(data.stages[1]).filter((row) => has(row, "note"));
const [tip] = all("#tip");

/** Gives the class `name` to `elements` alone. @type {(name: string, elements: HTMLElement[]) => void} */
function mark(name, elements) {
  all(`.${name}`).forEach((element) => element.classList.remove(name));
  elements.forEach((element) => element.classList.add(name));
}

/** @type {(line?: number | string) => HTMLElement[]} */
const rowsOfLine = (line) => (line ? all(`.pane [data-line="${line}"]`) : []);

/** @type {HTMLElement | null | undefined} */
let explained;

/** Shows the explanation of a word, or none. @type {(word?: HTMLElement | null) => void} */
function explain(word) {
  if (word == explained) return;
  const [text, kind] = word ? data.tips[Number(word.dataset.tip)] : ["", ""];
  explained = word;
  mark("explained", word ? [word] : []);
  mark("lit", all(`#values [data-kind="${kind}"]`));
  tip.innerHTML = text;
  placeTip();
}

/** Below its word if there is room, and else above. */
function placeTip() {
  const gap = 8;
  const word = explained?.getBoundingClientRect();
  if (!word) return;
  tip.style.left = "0";
  const { width, height } = tip.getBoundingClientRect();
  const fitsBelow = word.bottom + gap + height < innerHeight;
  tip.style.left = `${Math.max(0, Math.min(word.left - gap, innerWidth - width - gap))}px`;
  tip.style.top = `${fitsBelow ? word.bottom + gap : Math.max(0, word.top - gap - height)}px`;
}

/** Marks the chosen line in every pane, and shows its notes. */
function refresh() {
  if (!chosenLine) return;
  const [number, file] = placeOf(chosenLine);
  const own = notes.filter((row) => row[1] == chosenLine).map(([style, , ...rest]) => draw([style, 0, ...rest]));
  all("#why summary")[0].innerHTML = `Notes on line ${number}${file && ` of ${file}`}`;
  all("#line-notes")[0].innerHTML = own.join("") || "<p>None.</p>";
  panes.forEach((pane) => pane.goToChosen());
  mark("chosen", rowsOfLine(chosenLine));
  mark("current", panes.filter((pane) => pane.current >= 0).map((pane) => pane.at(pane.current)));
}

/** @type {(pane: Pane, index: number) => void} */
function choose(pane, index) {
  [pane.current, chosenLine] = [index, pane.rows[index][1] ?? 0];
  refresh();
}

/** Moves the keyboard to a row, and to one of its words. @type {(pane: Pane, index?: number, position?: number) => void} */
function visit(pane, index, position = 0) {
  if (index === undefined) return;
  const word = all("[data-tip]", pane.at(index)).at(position);
  choose(pane, index);
  pane.at(index).scrollIntoView({ block: "nearest" });
  explain(word);
}

/** The first stop from a row on. @type {(pane: Pane, start: number) => number | undefined} */
const stopFrom = (pane, start) => pane.stops().find((index) => index >= start);

/** Goes to the label that a row jumps to, if it does. @type {(pane: Pane, row: HTMLElement) => void} */
function follow(pane, row) {
  const target = Number(all("[data-target]", row)[0]?.dataset.target);
  const label = pane.rows.findIndex((it) => it[4] == target);
  if (label < 0) return;
  pane.reveal(label);
  visit(pane, stopFrom(pane, label));
}

/** @type {(pane: Pane, event: KeyboardEvent) => void} */
function press(pane, event) {
  const stops = pane.stops();
  const row = pane.current >= 0 ? pane.at(pane.current) : undefined;
  const words = row ? all("[data-tip]", row) : [];
  const word = words.findIndex((it) => it == explained);
  const page = Math.floor(pane.element.clientHeight / ROW_HEIGHT / 2);
  /** @type {(count: number) => void} */
  const move = (count) => visit(pane, stops[row ? Math.max(0, Math.min(stops.indexOf(pane.current) + count, stops.length - 1)) : 0]);

  /** @type {Record<string, (() => void) | false | undefined>} */
  const actions = {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    PageDown: () => move(page),
    PageUp: () => move(-page),
    Home: () => visit(pane, stops[0]),
    End: () => visit(pane, stops.at(-1)),
    ArrowRight: words.length > 0 && (() => visit(pane, pane.current, (word + 1) % words.length)),
    ArrowLeft: words.length > 0 && (() => visit(pane, pane.current, Math.max(word, 0) - 1)),
    Enter: row && (() => follow(pane, row)),
    Escape: () => explain(),
  };
  const action = stops.length > 0 && actions[event.key];
  if (!action || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  action();
}

/** @type {(target: EventTarget | null) => void} */
function point(target) {
  const row = around(target, "[data-line]");
  if (!row?.matches(".linked")) mark("linked", rowsOfLine(row?.dataset.line));
  explain(around(target, "[data-tip]"));
}

for (const pane of panes) {
  const { element } = pane;
  // Unlike `pointerover`, this does not fire when the keyboard scrolls rows under a pointer at rest.
  element.addEventListener("pointermove", (event) => point(event.target));
  element.addEventListener("pointerleave", () => point(null));
  element.addEventListener("scroll", placeTip);
  element.addEventListener("blur", () => explain());
  element.addEventListener("keydown", (event) => press(pane, event));
  element.addEventListener("click", (event) => {
    const row = around(event.target, "[data-line]");
    if (!row) return;
    choose(pane, stopFrom(pane, pane.indexOf(row)) ?? pane.indexOf(row));
    // A finger cannot point without clicking.
    explain(around(event.target, "[data-tip]"));
    if (around(event.target, "[data-target]")) follow(pane, row);
  });
  pane.menu.addEventListener("change", () => {
    pane.show(pane.menu.value);
    refresh();
  });
  pane.toggle.addEventListener("click", () => {
    pane.setHidden(!pane.section.hidden);
    pane.current = -1;
    refresh();
  });
}

// An address that ends in `#7` opens the page at line 7.
function chooseLineOfAddress() {
  const line = Number(location.hash.slice(1));
  if (line > 0) visit(panes[0], panes[0].stops((row) => row[1] == line)[0]);
}
addEventListener("hashchange", chooseLineOfAddress);
all("#legend")[0].toggleAttribute("open", innerHeight >= 800 && innerWidth > 1000);
chooseLineOfAddress();
