// What the user has written. Each dialect has a draft of its own: {source, options, rows}.
// A draft without `rows` is on the rows of the server's file.
import { EXAMPLES } from "./examples.js";

export class Work {
  #setup;
  #state;

  constructor(setup) {
    this.#setup = setup;
    // A reload brings the work back, unless the server was started anew with other files.
    const opening = JSON.stringify([setup.source, setup.lenient, setup.file]);
    const stored = recall();
    // The examples have their own drafts, so that they never replace the user's.
    const fresh = { opening, dialect: "bloblang", showsExamples: false, own: {}, examples: {} };
    this.#state = stored?.opening === opening ? stored : fresh;
  }

  get dialect() {
    return this.#state.dialect;
  }

  get showsExamples() {
    return this.#state.showsExamples;
  }

  get #drafts() {
    return this.showsExamples ? this.#state.examples : this.#state.own;
  }

  get draft() {
    return { ...this.#firstDraft(), ...this.#drafts[this.dialect] };
  }

  #firstDraft() {
    const { source, options, rows } = EXAMPLES[this.dialect];
    if (this.showsExamples) return { source, options, rows };
    const { file, lenient, source: mapping } = this.#setup;
    const draft = file ? this.#blankDraft(file.options) : { source, options, rows };
    if (this.dialect === "bloblang") {
      draft.source = mapping ?? draft.source;
      draft.options = lenient ? `--lenient ${draft.options}`.trim() : draft.options;
    }
    return draft;
  }

  // An example's source would not fit other rows.
  #blankDraft(options = "") {
    return { source: this.dialect === "bloblang" ? "root = this" : "", options };
  }

  change(parts) {
    this.#drafts[this.dialect] = { ...this.draft, ...parts };
  }

  // Rows that were pasted come along to a dialect in which nothing is written yet.
  switchTo(dialect) {
    const { rows, hasPastedRows } = this.draft;
    this.#state.dialect = dialect;
    if (hasPastedRows && !this.#drafts[dialect]) {
      this.change({ ...this.#blankDraft(), rows, hasPastedRows });
    }
  }

  toggleExamples() {
    this.#state.showsExamples = !this.showsExamples;
  }

  // If the storage is too small for the rows, it still keeps the sources.
  remember() {
    const withoutRows = (key, value) => (key === "rows" ? "" : value);
    if (!store(JSON.stringify(this.#state))) store(JSON.stringify(this.#state, withoutRows));
  }
}

// A browser may have its storage switched off. The page works without it.
function recall() {
  try {
    return JSON.parse(sessionStorage.getItem("work"));
  } catch {
    return null;
  }
}

function store(text) {
  try {
    sessionStorage.removeItem("work");
    sessionStorage.setItem("work", text);
    return true;
  } catch {
    return false;
  }
}
