"""Pointing at the handles that lie over a picture."""

from playwright.sync_api import expect


def board(page):
    return page.locator(".board").locator("visible=true")


def handles(page):
    return board(page).locator(".handle")


def pixel(page, x, y):
    """Of a place on the board, given as shares from its lower left corner."""
    box = board(page).bounding_box()
    return box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"]


def drag(handle, x, y):
    handle.hover()
    mouse = handle.page.mouse
    mouse.down()
    mouse.move(*pixel(handle.page, x, y), steps=4)
    mouse.up()


def reading(page, name):
    """One of the figures beside the picture."""
    return page.locator(".figures div", has=page.get_by_text(name, exact=True)).locator("dd").locator("visible=true")


def expect_board_on_the_frame(page):
    """The handles' board lies where Bokeh has drawn the lowest frame."""
    expect(board(page)).to_be_visible()
    check = """(board) => {
        const plots = [...Bokeh.index.query((view) => view.frame && view.el.checkVisibility())];
        const plot = plots.at(-1);
        if (!plot) return false;
        const [outer, frame, own] = [plot.el.getBoundingClientRect(), plot.frame.bbox, board.getBoundingClientRect()];
        const gaps = ["left", "right"].map((side) => outer.left + frame[side] - own[side]);
        gaps.push(...["top", "bottom"].map((side) => outer.top + frame[side] - own[side]));
        return gaps.every((gap) => Math.abs(gap) < 1.5);
    }"""
    page.wait_for_function(check, arg=board(page).element_handle(), polling=100)
