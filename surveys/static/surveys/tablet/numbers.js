// Numbers as people type them. The engine would blank 84,5 and cut 84.5 in a whole number to 84.

export const LARGEST_WHOLE = 2 ** 31 - 1;

/** {value} with a decimal point, or {problem}. Where it could mean two things, also {meanings}. */
export function readNumber(typed, whole, largest = whole ? LARGEST_WHOLE : Number.MAX_SAFE_INTEGER) {
  let text = typed.normalize("NFKC").trim().replace(/^[−–]/, "-").replace(/^\+/, "");
  if (text === "") return { value: "" };
  if (/^-?\d{1,3}(\s\d{3})+([.,]\d*)?$/.test(text)) text = text.replace(/\s/g, "");
  if (!/^-?(\d+[.,]?\d*|[.,]\d+)$/.test(text)) return { problem: whole ? "not_whole" : "not_number" };
  const value = text.replace(",", ".").replace(/\.$/, "");
  if (whole && value.includes(".")) return { problem: "not_whole" };
  if (Math.abs(value) > largest) return { problem: "too_large" };
  if (/^-?[1-9]\d{0,2}\.\d{3}$/.test(value)) {
    return { problem: "ambiguous", meanings: [value.replace(".", ""), String(Number(value))] };
  }
  return { value };
}
