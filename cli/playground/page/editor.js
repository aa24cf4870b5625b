// A text area with line numbers and marks. A mark is {start, end, severity}, in characters.
import { element, fill } from "./elements.js";

function markedLine(line, lineStart, marks) {
  const lineEnd = lineStart + line.length;
  const parts = [];
  let done = lineStart;
  const textTo = (end) => {
    const text = line.slice(done - lineStart, end - lineStart);
    done = end;
    return text;
  };
  for (const mark of marks) {
    const start = Math.max(mark.start, done);
    const end = Math.min(mark.end, lineEnd);
    if (start < end || (start === end && start === mark.start)) {
      parts.push(textTo(start), element("mark", mark.severity, textTo(end)));
    }
  }
  return element("div", "", ...parts, textTo(lineEnd));
}

export class Editor {
  #backdrop;

  constructor(area, onChange) {
    this.area = area;
    this.#backdrop = area.previousElementSibling;
    area.addEventListener("input", () => {
      this.mark([]);
      // The area may have scrolled to its cursor before the backdrop made room for it.
      area.closest(".editor").scrollTop += area.scrollTop;
      area.scrollTop = 0;
      onChange();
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
    const lines = this.text.split("\n").map((line) => {
      const drawn = markedLine(line, start, sorted);
      start += line.length + 1;
      return drawn;
    });
    fill(this.#backdrop, lines);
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
    const line = this.text.slice(0, start).split("\n").length - 1;
    this.#backdrop.children[line].scrollIntoView({ block: "nearest" });
  }

  wordAtCursor() {
    const cursor = this.area.selectionStart;
    const before = this.text.slice(Math.max(0, cursor - 80), cursor).match(/(\w*)\(?$/);
    return before[0].endsWith("(") ? before[1] : before[1] + this.text.slice(cursor).match(/^\w*/);
  }
}
