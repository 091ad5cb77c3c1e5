// Links the panes of the explorer. A row that belongs to a line of the source has `data-line`, a row that the keyboard
// can stop at has the class `stop`, and a word with an explanation has `data-tip`.

/** @type {(selector: string, within?: ParentNode) => HTMLElement[]} */
const all = (selector, within = document) => [...within.querySelectorAll(selector)].map((it) => /** @type {HTMLElement} */ (it));

/** @type {(target: EventTarget | null | undefined, selector: string) => HTMLElement | null} */
const around = (target, selector) => (target instanceof Element ? target.closest(selector) : null);

const panes = all(".pane");
const [tip] = all("#tip");
const tips = all("#tips li");

/** The elements that have each mark. @type {Map<string, HTMLElement[]>} */
const marked = new Map();

/** The row at which each pane's keyboard is. @type {Map<HTMLElement, HTMLElement>} */
const current = new Map();

/** Gives the class `name` to `elements` alone. @type {(name: string, elements: HTMLElement[]) => void} */
function mark(name, elements) {
  marked.get(name)?.forEach((element) => element.classList.remove(name));
  elements.forEach((element) => element.classList.add(name));
  marked.set(name, elements);
}

/** @type {(row: HTMLElement | null) => HTMLElement[]} */
const rowsLike = (row) => (row?.dataset.line ? all(`[data-line="${row.dataset.line}"]`) : []);

/** Shows the explanation of a word, or none. @type {(word?: HTMLElement | null) => void} */
function explain(word) {
  const text = word && tips[Number(word.dataset.tip)];
  mark("explained", word ? [word] : []);
  mark("lit", text ? all(`#values [data-kind="${text.dataset.kind}"]`) : []);
  tip.replaceChildren(...(text?.cloneNode(true).childNodes ?? []));
  placeTip();
}

/** Below its word if there is room, and else above. */
function placeTip() {
  const gap = 8;
  const word = marked.get("explained")?.[0]?.getBoundingClientRect();
  if (!word) return;
  tip.style.left = "0";
  const { width, height } = tip.getBoundingClientRect();
  const fitsBelow = word.bottom + gap + height < innerHeight;
  tip.style.left = `${Math.max(0, Math.min(word.left - gap, innerWidth - width - gap))}px`;
  tip.style.top = `${fitsBelow ? word.bottom + gap : word.top - gap - height}px`;
}

/** Scrolls a pane, unless it already shows the row and a few more. @type {(pane: HTMLElement, row: HTMLElement) => void} */
function reveal(pane, row) {
  const place = (row.offsetTop - pane.scrollTop) / pane.clientHeight;
  if (place < 0.05 || place > 0.7) pane.scrollTop = row.offsetTop - pane.clientHeight / 4;
}

/** Marks a row's line in every pane, and brings it into view in the others. @type {(row: HTMLElement) => void} */
function choose(row) {
  const rows = rowsLike(row);
  mark("chosen", rows);
  for (const pane of panes) {
    const stops = rows.filter((it) => pane.contains(it) && it.matches(".stop"));
    const usual = stops.filter((it) => !it.matches(".rare"));
    const first = usual[0] ?? stops[0];
    if (pane.contains(row)) {
      current.set(pane, row);
    } else if (first) {
      current.set(pane, first);
      reveal(pane, first);
    }
    const [count] = all("output", pane.parentElement ?? pane);
    count?.replaceChildren(`${usual.length || "none"} for line ${row.dataset.line}`);
  }
  mark("current", [...current.values()]);
}

/** Moves the keyboard to a row, and to one of its words. @type {(row?: HTMLElement, index?: number) => void} */
function visit(row, index = 0) {
  if (!row) return;
  const word = all("[data-tip]", row).at(index);
  choose(row);
  (word ?? row).scrollIntoView({ block: "nearest", inline: "nearest" });
  explain(word);
}

/** The first stop from a row on. @type {(row: Element | null) => HTMLElement | undefined} */
function stopFrom(row) {
  while (row && !row.matches(".stop")) row = row.nextElementSibling;
  return row instanceof HTMLElement ? row : undefined;
}

/** Goes to the label that a row jumps to, if it does. @type {(pane: HTMLElement, row: HTMLElement) => void} */
function follow(pane, row) {
  const [target] = all("[data-target]", row);
  const [label] = all(`[data-label="${target?.dataset.target}"]`, pane);
  if (!label) return;
  reveal(pane, label);
  visit(stopFrom(label));
}

/** @type {(pane: HTMLElement, event: KeyboardEvent) => void} */
function press(pane, event) {
  const stops = all(".stop", pane);
  const row = current.get(pane);
  const words = row ? all("[data-tip]", row) : [];
  const word = words.findIndex((it) => it.matches(".explained"));
  const page = Math.floor(pane.clientHeight / stops[0].offsetHeight / 2);
  /** @type {(count: number) => void} */
  const move = (count) => visit(stops[row ? Math.max(0, Math.min(stops.indexOf(row) + count, stops.length - 1)) : 0]);

  /** @type {Record<string, (() => void) | false | undefined>} */
  const actions = {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    PageDown: () => move(page),
    PageUp: () => move(-page),
    Home: () => visit(stops[0]),
    End: () => visit(stops.at(-1)),
    // In the source, these two are left to scroll.
    ArrowRight: words.length > 0 && (() => visit(row, (word + 1) % words.length)),
    ArrowLeft: words.length > 0 && (() => visit(row, Math.max(word, 0) - 1)),
    Enter: row && (() => follow(pane, row)),
    Escape: () => explain(),
  };
  const action = actions[event.key];
  if (!action || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  action();
}

/** @type {(target: EventTarget | null) => void} */
function point(target) {
  const row = around(target, "[data-line]");
  if (!row?.matches(".linked")) mark("linked", rowsLike(row));
  explain(around(target, "[data-tip]"));
}

for (const pane of panes) {
  // Unlike `pointerover`, this does not fire when the keyboard scrolls rows under a pointer at rest.
  pane.addEventListener("pointermove", (event) => point(event.target));
  pane.addEventListener("pointerleave", () => point(null));
  pane.addEventListener("scroll", placeTip);
  pane.addEventListener("blur", () => explain());
  pane.addEventListener("keydown", (event) => press(pane, event));
  pane.addEventListener("click", (event) => {
    const row = around(event.target, "[data-line]");
    if (!row) return;
    choose(stopFrom(row) ?? row);
    // A finger cannot point without clicking.
    explain(around(event.target, "[data-tip]"));
    if (around(event.target, "[data-target]")) follow(pane, row);
  });
}

// An address that ends in `#7` opens the page at line 7.
function chooseLineOfAddress() {
  const [row] = all(`#source [data-line="${Number(location.hash.slice(1))}"]`);
  visit(row);
}
addEventListener("hashchange", chooseLineOfAddress);
chooseLineOfAddress();
