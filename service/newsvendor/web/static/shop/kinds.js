// A shop's four kinds of file. `option` names its columns in a plan, and `shown` in a preview.

export const KINDS = {
  sales: {
    title: "Sales export",
    noun: "the sales export",
    about:
      "Drop it here as your till or web shop wrote it: CSV or Excel. Several may come at once.",
    option: "columns",
    shown: "sales_columns",
  },
  items: {
    title: "Item list",
    noun: "the item list",
    about: "Optional: costs, stock, packs and suppliers.",
    option: "item_columns",
    shown: "item_columns",
  },
  future: {
    title: "What is planned",
    noun: "the file of what is planned",
    about: "Optional: coming promotions, prices and closures.",
    option: "future_columns",
    shown: "future_columns",
  },
  open_orders: {
    title: "Open orders",
    noun: "the file of open orders",
    about: "Optional: deliveries that are still to come.",
    option: "open_order_columns",
    shown: "open_order_columns",
  },
};

export const COLUMN_OPTIONS = Object.values(KINDS).map(({ option }) => option);
// With the columns, these decide what a preview shows.
export const READING_OPTIONS = ["decimal", "date_order", "encoding", "sheet", "drivers"];
