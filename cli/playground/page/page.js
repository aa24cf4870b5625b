// Joins the parts of the page, and runs the work after each change.
import { commandOf, copy, showAnswer } from "./answer.js";
import { showBuiltins } from "./builtins.js";
import { Editor } from "./editor.js";
import { byId, element } from "./elements.js";
import { EXAMPLES } from "./examples.js";
import { requestRun } from "./request.js";
import { Work } from "./work.js";

const PAUSE_BEFORE_RUN_MS = 80;

const setup = await (await fetch("setup")).json();
const work = new Work(setup);
const source = new Editor(byId("source"), () => edit({ source: source.text }));
const rows = new Editor(byId("rows"), ({ inputType }) => {
  const hasPastedRows = work.draft.hasPastedRows || inputType === "insertFromPaste";
  edit({ rows: rows.text, hasPastedRows });
});

function noteOnFile({ name, is_whole: isWhole, was_columnar: wasColumnar }) {
  const conversion = wasColumnar ? ", as JSON: its times and decimals lose their types" : "";
  return `${isWhole ? "" : "The start of "}${name ?? "standard input"}${conversion}`;
}

function showNotes() {
  const file = work.draft.rows === undefined ? setup.file : null;
  byId("rows-note").textContent = file ? noteOnFile(file) : "JSON or CSV";
  byId("command-note").textContent = file?.name
    ? "It reads the whole file."
    : "It reads standard input, or files that you add.";
  byId("example").textContent = work.showsExamples ? "Back to my work" : "Show the example";
}

let changes = 0;
let isRunning = false;
let currentAnswer; // A promise.

// One request is under way at a time. An answer for text that has changed since is not shown.
async function runUntilCurrent() {
  let answer;
  for (let seen = -1; seen !== changes; ) {
    seen = changes;
    await new Promise((resume) => setTimeout(resume, PAUSE_BEFORE_RUN_MS));
    if (seen === changes) {
      // The marks must count in the text that is shown, and a text area changes line ends.
      const asked = { ...work.draft, dialect: work.dialect, source: source.text };
      answer = await requestRun(asked, setup.most_bytes);
    }
  }
  isRunning = false;
  showAnswer(answer, source, rows);
  byId("results").ariaBusy = "false";
  return answer;
}

function run() {
  changes += 1;
  byId("results").ariaBusy = "true";
  if (!isRunning) {
    isRunning = true;
    currentAnswer = runUntilCurrent();
  }
}

function edit(parts) {
  work.change(parts);
  showNotes();
  run();
}

const listBuiltins = () => showBuiltins(setup.builtins[work.dialect]);

function showWork() {
  const { draft } = work;
  source.text = draft.source;
  source.area.placeholder = `Write an expression, such as ${EXAMPLES[work.dialect].hint}`;
  byId("options").value = draft.options;
  rows.text = draft.rows ?? setup.file.text;
  showNotes();
  listBuiltins();
  run();
}

function dialectChoice(dialect) {
  const choice = document.createElement("input");
  Object.assign(choice, { type: "radio", name: "dialect", checked: dialect === work.dialect });
  choice.addEventListener("change", () => {
    work.switchTo(dialect);
    showWork();
  });
  return element("label", "", choice, EXAMPLES[dialect].title);
}

async function copyCurrent(name) {
  const command = commandOf(await currentAnswer, name);
  if (command) copy(command);
}

function takeKey(event) {
  if (event.key === "F1") {
    if (event.target === source.area) byId("search").value = source.wordAtCursor();
    listBuiltins();
    byId("search").focus();
    byId("search").select();
  } else if (event.key === "Escape" && !event.isComposing) {
    source.area.focus();
  } else if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    run();
  } else {
    return;
  }
  event.preventDefault();
}

byId("dialects").append(...Object.keys(EXAMPLES).map(dialectChoice));
byId("options").addEventListener("input", ({ target }) => edit({ options: target.value }));
byId("search").addEventListener("input", listBuiltins);
byId("copy").addEventListener("click", () => copyCurrent("command"));
byId("copy-with-rows").addEventListener("click", () => copyCurrent("command_with_rows"));
byId("example").addEventListener("click", () => {
  work.toggleExamples();
  showWork();
});
document.addEventListener("keydown", takeKey);
document.addEventListener("visibilitychange", () => work.remember());
showWork();
