// What the other files share. A name from the data only ever enters the page as a text node or as
// an attribute's value, never as markup.

/** Return the page's element with this id. */
function byId(id) {
  return document.getElementById(id);
}

/** The findings and their values. `Data`, in contents.py, describes each field. */
const data = JSON.parse(byId("data").textContent);

/** Give an element its attributes and its children, which are texts or other elements. */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

/** Make an HTML element. */
function htmlElement(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** Make an element of a drawing. */
function svgElement(tag, attributes, ...children) {
  const element = document.createElementNS(byId("plot").namespaceURI, tag);
  return filled(element, attributes, children);
}

/** Return the numbers of the two variables that a row or a button stands for. */
function endsOf(element) {
  return element.dataset.ends.split(",").map(Number);
}
