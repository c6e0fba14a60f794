"""Working the app by touch."""


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).last.tap()


def go(page, name):
    page.locator("#tabs").get_by_role("link", name=name).tap()


def stake_out(page, name, action="Stake out"):
    tap(page, "Tools")
    tap(page, "Find a point")
    page.locator("dialog .item").get_by_text(name, exact=True).first.tap()
    page.locator("#selection").get_by_role("button", name=action, exact=True).tap()


def out_of_reach(page):
    """Controls too small for a glove or off the screen, and a page that scrolls sideways. A row of chips may slide."""
    return page.evaluate(
        """() => [...document.querySelectorAll("a, button, select, summary, .field input, .switch, .drop, .pick")]
            .filter((control) => control.checkVisibility())
            .map((control) => [control, control.getBoundingClientRect(), control.closest(".chips") ?? control])
            .filter(([, box, row]) => Math.min(box.width, box.height) < 47.5
                || row.getBoundingClientRect().right > innerWidth + 0.5)
            .map(([control]) => control)
            .concat([...document.querySelectorAll("#view, dialog")].filter((e) => e.scrollWidth > e.clientWidth))
            .map((control) => control.outerHTML.slice(0, 120))"""
    )
