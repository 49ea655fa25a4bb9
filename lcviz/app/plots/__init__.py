"""What the browser is sent to draw, as plain dicts and arrays. `browser/types.d.ts` describes them."""
