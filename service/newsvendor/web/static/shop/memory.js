// The buyer's choices, kept in this browser. A file is known again by its headers.

const KEY = "newsvendor-choices-1";

// Headers with digits are often dates, which differ from one export to the next.
const layoutOf = (columns) =>
  JSON.stringify(columns.map(({ header }) => header).filter((header) => !/\d/.test(header)));

// Storage may be forbidden or full, and the page works without it.
function stored() {
  try {
    return { ...JSON.parse(localStorage.getItem(KEY)) };
  } catch {
    return {};
  }
}

function store(entries) {
  try {
    localStorage.setItem(KEY, JSON.stringify(entries));
  } catch {
    // See above.
  }
}

// With no columns, these are the choices that hold for any file.
export const recall = (kind, columns = []) => stored()[`${kind} ${layoutOf(columns)}`];

export const remember = (kind, choices, columns = []) =>
  store({ ...stored(), [`${kind} ${layoutOf(columns)}`]: choices });

export const forget = () => store({});
