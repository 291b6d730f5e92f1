// Long tables that can be searched, sorted and filtered, drawn by AG Grid.

import { element, exact, isAbsent, labelled, library, number } from "./dom.js";

const ROW_PIXELS = 42;
const MOST_ROWS_IN_VIEW = 12;
const NARROW = matchMedia("(max-width: 40rem)");
const THEME = {
  accentColor: "#0f6b63",
  fontFamily: "inherit",
  foregroundColor: "#1c2530",
  cellHorizontalPadding: 8,
  headerFontWeight: 600,
};
let nextId = 0;

export const textColumn = (headerName, value, more) => ({
  headerName,
  valueGetter: ({ data }) => value(data),
  tooltipValueGetter: ({ value: shown }) => shown,
  minWidth: 105,
  ...more,
});

export const numberColumn = (headerName, value, { format = exact, ...more } = {}) => ({
  headerName,
  valueGetter: ({ data }) => value(data),
  valueFormatter: ({ value: shown }) => (typeof shown === "number" ? format(shown) : shown ?? ""),
  getQuickFilterText: () => "",
  type: "rightAligned",
  minWidth: 82,
  ...more,
});

function filterOf(rows, [title, values], onchange) {
  const choices = [...new Set(rows.flatMap(values))].filter(Boolean).sort();
  const options = choices.map((choice) => element("option", { value: choice }, choice));
  const box = element(
    "select",
    { id: `filter-${nextId++}`, onchange },
    element("option", { value: "" }, "All"),
    options,
  );
  const passes = (row) => !box.value || [values(row)].flat().includes(box.value);
  const sorts = choices.length > 1 ||
    (choices.length > 0 && rows.some((row) => ![values(row)].flat().some(Boolean)));
  return { node: sorts && labelled(title, box), passes };
}

// `filters` has a title, and a function to a row's value or values, for each drop-down.
// An empty column is left out, and so on a phone is one that is marked `context: { wide: true }`.
export function grid(rows, columns, { filters = {}, open, ...settings } = {}) {
  let api;
  const search = element("input", {
    type: "search",
    id: `search-${nextId++}`,
    oninput: () => api?.setGridOption("quickFilterText", search.value),
  });
  const chosen = Object.entries(filters).map((filter) =>
    filterOf(rows, filter, () => api?.onFilterChanged())
  );
  const count = element("p", { class: "hint", role: "status" });
  const holder = element("div", { class: "grid" });
  const isShort = rows.length <= MOST_ROWS_IN_VIEW;
  if (!isShort) holder.style.height = `${ROW_PIXELS * (MOST_ROWS_IN_VIEW + 1.6)}px`;
  const filled = columns.filter(({ valueGetter }) =>
    rows.some((data) => !isAbsent(valueGetter({ data })))
  );
  const fitting = () =>
    filled.map((column, at) => ({
      ...column,
      colId: String(at),
      // A phone cannot hover for the rest of a text, so there a row grows to hold it.
      autoHeight: NARROW.matches && column.autoHeight,
      hide: NARROW.matches && Boolean(column.context?.wide),
    }));
  const refit = () => api?.setGridOption("columnDefs", fitting());
  const opening = ({ data, column, node }) => column.isCellEditable(node) || open?.(data);
  const closing = new AbortController();
  library("grid").then(() => {
    if (closing.signal.aborted) return;
    const { createGrid, themeQuartz } = globalThis.agGrid;
    api = createGrid(holder, {
      theme: themeQuartz.withParams(THEME),
      rowData: rows,
      columnDefs: fitting(),
      defaultColDef: { flex: 1, cellDataType: false, suppressMovable: true },
      domLayout: isShort ? "autoHeight" : "normal",
      rowHeight: ROW_PIXELS,
      headerHeight: ROW_PIXELS,
      animateRows: false,
      ensureDomOrder: true,
      cacheQuickFilter: true,
      quickFilterText: search.value,
      tooltipShowMode: "whenTruncated",
      tooltipShowDelay: 300,
      isExternalFilterPresent: () => true,
      doesExternalFilterPass: ({ data }) => chosen.every(({ passes }) => passes(data)),
      onModelUpdated: (
        event,
      ) => (count.textContent = `${number(event.api.getDisplayedRowCount())} of ${
        number(rows.length)
      } shown`),
      onCellClicked: opening,
      onCellKeyDown: (cell) => {
        if (cell.event.key !== "Enter" || cell.column.isCellEditable(cell.node)) return;
        // Or the same key would press the first button of what opens.
        setTimeout(opening, 0, cell);
      },
      // Tab leaves the grid, and the arrow keys move within it.
      tabToNextCell: ({ editing, nextCellPosition }) => editing && (nextCellPosition ?? false),
      tabToNextHeader: ({ backwards, api: own }) => {
        if (!backwards && own.getDisplayedRowCount()) {
          setTimeout(() => own.setFocusedCell(own.getFirstDisplayedRowIndex(), "0"));
        }
        return !backwards && own.getDisplayedRowCount() > 0;
      },
      ...settings,
    });
  }, () => holder.replaceChildren("The table could not be loaded. The download has it all."));
  NARROW.addEventListener("change", refit, { signal: closing.signal });
  const tools = element(
    "div",
    { class: "tools" },
    labelled("Search", search),
    chosen.map(({ node }) => node),
  );
  return {
    node: element("div", {}, tools, holder, count),
    // For rows that have changed in place. They keep their order, and any typing goes on.
    refresh: () => api?.refreshCells({ force: true }),
    stopEditing: () => api?.stopEditing(),
    close() {
      closing.abort();
      api?.destroy();
      api = undefined;
    },
  };
}
