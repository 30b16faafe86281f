// Rows that spreadsheets and loggers put around the records.

const SYMBOL =
  '(?:[kmµμunhcd]?(?:m|g|s|l|v|a|w|wh|pa|bar|hz|mol|j)[23²³]?|°[cf]?|deg ?[cf]?|degrees?|[cfk%]|%? ?rh|pp[mbt]|h|min|sec|lux|db|rpm|psi|mph|kph|volts?)';
const UNIT = new RegExp(
  `^(?:[[(].*[\\])]|-|${SYMBOL}(?:[/·]${SYMBOL})*|ts|rn|avg|smp|tot|max|std|[dmyhs]{2,4}(?:[-/.: ][dmyhs]{2,4})+)$`,
  'i',
);
const FIGURE = /^\s*[-+]?[.,]?\d/;
const MOST_UNIT_ROWS = 2;

/** How many of the rows under a header hold nothing but units, over columns of figures. */
export function countUnitRows(rows: readonly (readonly string[])[]): number {
  const isUnits = (cells: readonly string[]): boolean =>
    cells.length > 1 && cells.every((cell) => cell.trim() === '' || UNIT.test(cell.trim()));
  const first = rows.findIndex((cells) => !isUnits(cells));
  const count = first < 0 ? rows.length : first;
  const isOverFigures = rows[0]?.some((cell, index) => cell.trim() !== '' && FIGURE.test(rows[count]?.[index] ?? ''));
  return count <= MOST_UNIT_ROWS && isOverFigures ? count : 0;
}

/** The start of a row of totals. Its group is the word, as `comment` would have to name it. */
export const TOTALS = '("?(?:Grand [Tt]otal|[Tt]otals?|TOTALS?|Sum|SUM|Summe|Gesamt|Totale)):?"?[,;\\t|]';
const TOTALS_ROW = new RegExp(`^${TOTALS}`);

/** A warning if a file's last record sums up the others, and would have everything counted twice. */
export function totalsWarning(lastRecord: string): string | undefined {
  const word = TOTALS_ROW.exec(lastRecord)?.[1];
  return word && `its last row looks like totals, and is loaded as a record; \`comment: '${word}'\` leaves it out`;
}
