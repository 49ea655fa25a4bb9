// A page's settings, by their names in a link and as they are written there.

/** @param {SitePage} page @param {Record<string, string>} values */
export const runOf = (page, values) => page.runs[page.inputs.map((name) => values[name]).join(" ")];

/** Whether handles can stand there. @param {HandleRules} rules @param {string} places @param {string} usual */
export function canPlace({ moves, spans, most }, places, usual) {
  const values = places ? places.split(",").map((text) => (text.trim() ? Number(text) : NaN)) : [],
    [low, high] = spans[moves === "y" ? 1 : 0];
  const isCounted = most ? values.length <= most : values.length === usual.split(",").length;
  return isCounted && values.every((value) => value >= low && value <= high);
}

/** Those of a link that the site can show. The handles' places are checked once their rules are known. @param {SitePage} page @param {URLSearchParams} link */
export function settingsFrom(page, link) {
  const [values, refused] = [{ ...page.defaults }, /** @type {string[]} */ ([])];
  for (const name of Object.keys(values).filter((each) => link.has(each))) {
    const text = link.get(name) ?? "",
      field = page.controls.find(({ setting }) => setting === name)?.field;
    const isValid = page.inputs.includes(name)
      ? runOf(page, { ...values, [name]: text })
      : field?.kind === "slider"
        ? text.trim() && +text >= field.min && +text <= field.max
        : field?.kind !== "check" || ["0", "1"].includes(text);
    if (isValid) values[name] = text;
    else refused.push(name);
  }
  const unknown = [...link.keys()].filter((name) => name.startsWith("learn.") && !(name in values));
  return { values, refused: [...refused, ...unknown.map((name) => name.slice(0, 40))] };
}

/** @param {SiteControl} control @param {string} text @returns {Field} */
export function fieldWith({ field, values = [] }, text) {
  if (field.kind === "slider") return { ...field, value: +text };
  if (field.kind === "check") return { ...field, value: text === "1" };
  return field.kind === "buttons" ? { ...field, value: values.indexOf(text) } : field;
}

/** The setting's next value, when its control has sent one. @param {SiteControl} control @param {string} text @param {number | boolean} sent */
export function changed({ field, values = [] }, text, sent) {
  if (field.kind === "button") return values[(values.indexOf(text) + 1) % values.length];
  return field.kind === "buttons" ? values[+sent] : `${+sent}`;
}
