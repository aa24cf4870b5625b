// Strings become text nodes, so nothing that a user writes is ever read as HTML.
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// A call cannot take as many arguments as a long text has lines.
export function fragment(children) {
  const made = document.createDocumentFragment();
  children.forEach((child) => made.append(child));
  return made;
}

export const fill = (parent, children) => parent.replaceChildren(fragment(children));

export const byId = (id) => document.getElementById(id);
