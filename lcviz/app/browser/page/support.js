// Tells a browser that is too old so. It stands in the page itself, in a dialect that any browser can read.
/* eslint-disable no-var */
addEventListener("DOMContentLoaded", function () {
  try {
    new CSSStyleSheet().replaceSync("");
    var hasStyles = CSS.supports("selector(:has(a))") && CSS.supports("color", "color-mix(in srgb, red, blue)");
    if (hasStyles && HTMLScriptElement.supports("importmap") && "OffscreenCanvas" in window) return;
    // eslint-disable-next-line no-unused-vars
  } catch (missing) {
    // It lacks even the means to ask.
  }
  document.body.innerHTML =
    '<p role="alert" style="margin: 30vh 2em; text-align: center; font-size: 1.2rem">' +
    "This browser is too old for lcviz. Please update it, or use another: Safari or iOS 16.4, Chrome or Edge 111, " +
    "Firefox 121, or anything newer.</p>";
});
