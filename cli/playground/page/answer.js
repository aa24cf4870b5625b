// Shows the server's answer to one run.
import { byId, element, fill } from "./elements.js";

const countOf = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function duration(nanoseconds) {
  const units = [[1e6, "ms"], [1e3, "µs"], [0, "ns"]];
  const [size, unit] = units.find(([least]) => nanoseconds >= least);
  return `${Number((nanoseconds / (size || 1)).toPrecision(2))} ${unit}`;
}

function summary(run) {
  const parts = run.rows === undefined ? [] : [countOf(run.rows, "row")];
  if (run.failed > 0) parts.push(`${run.failed.toLocaleString("en")} failed`);
  if (run.row_ns !== undefined) parts.push(`${duration(run.row_ns)} a row`);
  return parts.join(" · ");
}

// A message with a place is a button that leads there.
function message(entry, editor, range) {
  const kind = entry.severity === "error" ? "Error" : "Warning";
  const label = element("b", "", entry.line ? `${kind} in the row on line ${entry.line}` : kind);
  const shown = element(range ? "button" : "div", `message ${entry.severity}`, label);
  shown.append(": ", entry.text);
  if (range) shown.addEventListener("click", () => editor.reveal(range));
  return shown;
}

function showEntries(entries, source, rows) {
  const [problems, results, sourceMarks, rowMarks] = [[], [], [], []];
  for (const entry of entries) {
    const { severity } = entry;
    const inSource = entry.offset !== undefined && source.rangeOfBytes(entry.offset, entry.length);
    const inRows = entry.line !== undefined && rows.rangeOfLine(entry.line);
    if (inSource) sourceMarks.push({ ...inSource, severity });
    if (inRows) rowMarks.push({ ...inRows, severity });
    if (!severity) {
      // Pieces of output join up, since one may end in the middle of a line.
      if (results.at(-1)?.tagName !== "PRE") results.push(element("pre", ""));
      results.at(-1).append(entry.text);
    } else if (entry.about !== "rows") {
      problems.push(message(entry, source, inSource));
    } else {
      results.push(inRows ? message(entry, rows, inRows) : message(entry, source, inSource));
    }
  }
  source.mark(sourceMarks);
  rows.mark(rowMarks);
  const height = source.area.clientHeight;
  fill(byId("problems"), problems);
  if (source.area.clientHeight < height) source.scrollToCursor();
  fill(byId("results"), results);
}

export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    byId("copied").textContent = "Copied";
  } catch {
    byId("command").textContent = text;
    getSelection().selectAllChildren(byId("command"));
    byId("copied").textContent = "Selected; press Ctrl+C";
  }
}

// With bad options, the command would not mean what the page shows.
export function commandOf(answer, name) {
  return answer.run.entries.some((entry) => entry.about === "options") ? "" : answer[name];
}

function showCommands(answer) {
  const command = commandOf(answer, "command");
  byId("copy").disabled = !command;
  byId("copy-with-rows").disabled = !commandOf(answer, "command_with_rows");
  byId("command").textContent = command === null ? "No command can hold a zero byte." : command;
  byId("copied").textContent = "";
}

export function showAnswer(answer, source, rows) {
  showEntries(answer.run.entries, source, rows);
  showCommands(answer);
  if (answer.run.rows === 0) {
    const hint = "There are no rows. Paste JSON or CSV, or write {} for one empty row.";
    byId("results").append(element("div", "note", hint));
  }
  byId("summary").textContent = summary(answer.run);
  byId("bytecode").textContent = answer.run.bytecode ?? "";
}
