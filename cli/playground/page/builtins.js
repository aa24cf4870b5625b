// Looking builtins up.
import { byId, element, fill } from "./elements.js";

// Lower is better. `.round()`, `@round` and `ROUND` all mean round.
function rank(builtin, query) {
  const wanted = query.replace(/^[.@]|\(.*/g, "");
  const name = builtin.name.toLowerCase();
  const prose = `${builtin.signature} ${builtin.family} ${builtin.description}`.toLowerCase();
  return [
    name === wanted,
    name.startsWith(wanted),
    name.includes(wanted),
    query.split(/\s+/).every((word) => prose.includes(word)),
  ].indexOf(true);
}

function describe({ signature, description, example, result }) {
  return element(
    "li",
    "",
    element("code", "signature", signature),
    element("p", "", description),
    element("code", "example", result ? `${example}  →  ${result}` : example),
  );
}

export function showBuiltins(builtins) {
  const query = byId("search").value.trim().toLowerCase();
  const found = builtins
    .filter((builtin) => rank(builtin, query) >= 0)
    .sort((left, right) => rank(left, query) - rank(right, query));
  const none = element("li", "note", "No builtin of this dialect matches.");
  fill(byId("builtins"), found.length > 0 ? found.map(describe) : [none]);
  byId("builtins").scrollTop = 0;
}
