// Asks the server for one run. Whatever goes wrong comes back as an answer with a message.

const answerOf = (...entries) => ({ command: "", command_with_rows: "", run: { entries } });
const refusal = (about, text) => answerOf({ severity: "error", about, text });

// As a shell splits them, by spaces, quotes and backslashes. Null if a quote is left open.
function splitWords(line) {
  const piece = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)/g;
  const word = new RegExp(`(?:${piece.source})+`, "g");
  const unquote = (_, single, double, escaped, plain) =>
    single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? escaped ?? plain;
  if (line.replace(word, "").trim() !== "") return null;
  return (line.match(word) ?? []).map((text) => text.replace(piece, unquote));
}

export async function requestRun({ dialect, source, options, rows }, mostBytes) {
  const words = splitWords(options);
  if (!words) return refusal("options", "a quote in the options is not closed");
  if (source.trim() === "") return answerOf();
  // Half of a surrogate pair is no text that the server could read.
  const wellFormed = (_, value) =>
    typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
  const body = new TextEncoder().encode(
    JSON.stringify({ dialect, source, options: words, rows }, wellFormed),
  );
  if (body.length > mostBytes) {
    const limit = `${mostBytes / 2 ** 20} MiB`;
    return refusal("rows", `the source and the rows are over the playground's limit of ${limit}`);
  }
  try {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch("run", { method: "POST", headers, body });
    return response.ok ? await response.json() : refusal("rows", await response.text());
  } catch {
    return refusal("rows", "the server does not answer; start it again, and press Ctrl+Enter");
  }
}
