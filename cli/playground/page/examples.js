// For each dialect: its title, the hint in an empty editor, and an example.
export const EXAMPLES = {
  bloblang: {
    title: "Bloblang",
    hint: "root.total = this.price * this.qty",
    source: `root.who = this.name.uppercase()
root.total = this.items.map_each(
  item -> item.price * item.qty
).sum()
root.day = this.placed.ts_format("Mon 2 Jan")`,
    options: "",
    rows: `{"name":"Alpine Tools","placed":"2026-03-02T09:15:00Z","items":[{"price":9.5,"qty":3}]}
{"name":"Café Lumière","placed":"2026-03-06T16:40:00Z","items":[{"price":70,"qty":1},{"price":12.5,"qty":4}]}
{"name":"Harbour Books","placed":"2026-03-07T11:05:00Z","items":[{"price":4.25,"qty":12}]}`,
  },
  formula: {
    title: "Formula",
    hint: "price * qty",
    source: "round(amount * (1 + rate / 100) ^ years, 2)",
    options: "--as balance",
    rows: `account,amount,rate,years
savings,1000,2.5,10
bond,5000,3.75,5
pension,12000,4,25`,
  },
  fme: {
    title: "FME",
    hint: "@Value(price) * @Value(qty)",
    source: "@round(@Value(Area) * @Value(Unit Price) * $(RATE), 2)",
    options: "--as tax --param RATE=0.19",
    rows: `Parcel,Owner,Area,Unit Price
007,"Mill Lane Farm, Ltd",1250,19.5
012,Gärtnerei Süd,480.5,42
031,Harbour Trust,2210,7.25`,
  },
  blizzard: {
    title: "Blizzard",
    hint: "price * qty;",
    source: `dec net = price * qty;
WRITELN(qty, "at", price, "makes", net);
net * 1.25;`,
    options: "",
    rows: `{"price":9.5,"qty":4}
{"price":120,"qty":1}`,
  },
};
