// A text area with line numbers and marks. A mark is {start, end, severity}, in characters.
import { element, fragment } from "./elements.js";

// The parts of the marks that lie in a line, counted from its start.
function marksIn(line, lineStart, marks) {
  const found = [];
  for (const mark of marks) {
    const start = Math.max(mark.start - lineStart, found.at(-1)?.end ?? 0);
    const end = Math.min(mark.end - lineStart, line.length);
    if (start < end || (start === end && start + lineStart === mark.start)) {
      found.push({ start, end, severity: mark.severity });
    }
  }
  return found;
}

function draw({ text, marks }) {
  const drawn = element("div", "");
  let done = 0;
  for (const { start, end, severity } of marks) {
    drawn.append(text.slice(done, start), element("mark", severity, text.slice(start, end)));
    done = end;
  }
  drawn.append(text.slice(done));
  return drawn;
}

const isSameLine = (left, right) =>
  left.text === right.text &&
  left.marks.length === right.marks.length &&
  (left.marks.length === 0 || JSON.stringify(left.marks) === JSON.stringify(right.marks));

export class Editor {
  #backdrop;
  #lines = [];

  constructor(area, onInput) {
    this.area = area;
    this.#backdrop = area.previousElementSibling;
    area.addEventListener("scroll", () => (this.#backdrop.scrollTop = area.scrollTop));
    area.addEventListener("input", (event) => {
      this.mark([]);
      onInput(event);
    });
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.mark([]);
  }

  // Many rows may fail at one place, and marks may overlap. The earlier one then wins.
  mark(marks) {
    const distinct = new Map(marks.map((mark) => [`${mark.start} ${mark.end}`, mark]));
    const sorted = [...distinct.values()].sort((left, right) => left.start - right.start);
    let start = 0;
    const lines = this.text.split("\n").map((text) => {
      const line = { text, marks: marksIn(text, start, sorted) };
      start += text.length + 1;
      return line;
    });
    this.#redraw(lines);
    this.#backdrop.scrollTop = this.area.scrollTop;
  }

  // Drawing all lines of a long text would hold up each keystroke, so unchanged ends stay.
  #redraw(lines) {
    const old = this.#lines;
    const shared = Math.min(old.length, lines.length);
    let [head, tail] = [0, 0];
    while (head < shared && isSameLine(old[head], lines[head])) head += 1;
    while (head + tail < shared && isSameLine(old.at(-1 - tail), lines.at(-1 - tail))) tail += 1;
    const changed = document.createRange();
    changed.setStart(this.#backdrop, head);
    changed.setEnd(this.#backdrop, old.length - tail);
    changed.deleteContents();
    changed.insertNode(fragment(lines.slice(head, lines.length - tail).map(draw)));
    this.#lines = lines;
  }

  rangeOfBytes(offset, length) {
    const bytes = new TextEncoder().encode(this.text);
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    const position = (byte) => decoder.decode(bytes.subarray(0, byte)).length;
    return { start: position(offset), end: position(offset + length) };
  }

  // Lines count from 1.
  rangeOfLine(number) {
    const lines = this.text.split("\n", number);
    const end = lines.join("\n").length;
    return { start: end - lines.at(-1).length, end };
  }

  reveal({ start, end }) {
    this.area.focus();
    this.area.setSelectionRange(start, end);
    this.scrollToCursor();
  }

  scrollToCursor() {
    const { area } = this;
    const index = this.text.slice(0, area.selectionStart).split("\n").length - 1;
    const { offsetTop: top, offsetHeight: height } = this.#backdrop.children[index];
    const bottom = top + height - area.clientHeight;
    area.scrollTop = Math.min(Math.max(area.scrollTop, Math.min(top, bottom)), Math.max(top, bottom));
  }

  wordAtCursor() {
    const cursor = this.area.selectionStart;
    const before = this.text.slice(Math.max(0, cursor - 80), cursor);
    const [, word, brackets] = before.match(/(\w*)(\(\)?)?$/);
    return brackets ? word : word + this.text.slice(cursor).match(/^\w*/)[0];
  }
}
