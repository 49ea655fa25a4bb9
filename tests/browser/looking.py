"""Reading what is really drawn, out of the browser's own models."""

from playwright.sync_api import expect

from tests.browser.harness import press

# Through the views, because the document keeps the models of replaced pictures for a while.
_COLUMNS = """([name, column]) => [...Bokeh.index.all_views()]
    .filter((view) => [name, `${name} drawn`].includes(view.model.data_source?.name))
    .filter((view) => view.glyph.data_size === view.model.data_source.get_length())
    .map((view) => view.model.data_source)
    .filter((source, i, all) => all.indexOf(source) === i)
    .map((source) => Array.from(source.data[column] ?? []))"""


def shown(page, text):
    """The first visible element with this text."""
    return page.get_by_text(text).locator("visible=true").first


def columns(page, source, column):
    """That column of every Bokeh source of that name that a glyph has taken in."""
    return page.evaluate(_COLUMNS, [source, column])


def wait_for_rows(page, source, column, condition="> 0", count=1):
    """Wait until `count` sources of that name have a number of rows that meets the condition."""
    check = f"(names) => ({_COLUMNS})(names).filter((values) => values.length {condition}).length >= {count}"
    page.wait_for_function(check, arg=[source, column], polling=100)


def scenes(page):
    return page.locator(".scene[data-frames]").locator("visible=true")


def wait_for_traces(scene, kind, count=1):
    check = "([plot, kind, count]) => plot.data.filter((trace) => trace.type === kind).length === count"
    scene.page.wait_for_function(check, arg=[scene.element_handle(), kind, count], polling=100)


def eye(scene):
    """Where the camera that draws the scene is."""
    return scene.evaluate("(plot) => Object.values(plot._fullLayout.scene._scene.getCamera().eye)")


def drag(scene, while_held=lambda: None):
    box, mouse = scene.bounding_box(), scene.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 30, y + 5, steps=3)
    while_held()
    mouse.move(x + 60, y + 10, steps=3)
    mouse.up()


def figure(page, name):
    """A number beside the Fit tab's picture."""
    text = page.locator(".figures div", has=page.get_by_text(name, exact=True)).locator("dd").inner_text()
    return float(text.replace(",", "").replace("−", "-"))


def use_sample(page, dimension=2, size=None):
    if size is not None:
        field = page.get_by_label("Points", exact=True).and_(page.locator("input:not([type=checkbox])"))
        field.fill(str(size))
        field.press("Enter")
        field.blur()
    if dimension != 2:
        press(page, f"{dimension}-D")
    # The sidebar's changes reach the server in two batches.
    page.wait_for_timeout(400)


def wait_for_first_frame(page):
    expect(shown(page, "A first guess")).to_be_visible()


def wait_for_result(page):
    expect(shown(page, "exact log-likelihood")).to_be_visible()


def play_to_the_end(page, speed="4"):
    wait_for_first_frame(page)
    page.get_by_label("Speed").locator("visible=true").select_option(speed)
    press(page, "Play")
    wait_for_result(page)
