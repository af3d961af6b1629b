"""Finding text that is printed over other text or cut off, and triangles too small to read."""

_FAULTS = """(smallest) => {
    const root = document.querySelector(".rps-page"), found = [], texts = [];
    const boxOf = (element) => Element.prototype.getBoundingClientRect.call(element);
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); ) {
        const element = node.parentElement, words = node.textContent.trim();
        const shown = element.checkVisibility({visibilityProperty: true, opacityProperty: true});
        if (!words || !shown || element.closest(".rps-tip, option, textarea, style")) continue;
        if (element.closest("details:not([open])") && !element.closest("summary")) continue;
        const figure = element.closest(".bqplot");  // is redrawn only once it is in sight
        if (figure && (boxOf(figure).top > innerHeight - 50 || boxOf(figure).bottom < 50)) continue;
        const {a, b} = element.getScreenCTM?.() ?? {a: 1, b: 0};
        if (Math.abs(a * b) > 0.01) continue;  // the box of a slanting text says little
        const range = document.createRange();
        range.selectNodeContents(node);
        for (const box of range.getClientRects()) {
            // The letters fill about the middle two thirds of a line's height.
            const [dx, dy] = Math.abs(b) > 0.5 ? [box.width / 6, 1] : [1, box.height / 6];
            const own = {left: box.left + dx, right: box.right - dx, top: box.top + dy,
                bottom: box.bottom - dy, element, words};
            for (let outer = element; outer !== root.parentElement; outer = outer.parentElement) {
                const style = getComputedStyle(outer), edge = boxOf(outer);
                for (const [way, low, high] of [["X", "left", "right"], ["Y", "top", "bottom"]]) {
                    const overflow = style["overflow" + way];
                    const beyond = own[low] < edge[low] - 1 || own[high] > edge[high] + 1;
                    if (overflow === "visible" || !beyond || own[low] >= own[high]) continue;
                    const meant = /auto|scroll/.test(overflow) || style.textOverflow === "ellipsis";
                    if (!meant) found.push(`"${words}" is cut off`);
                    own[low] = Math.max(own[low], edge[low]);
                    own[high] = Math.min(own[high], edge[high]);
                }
            }
            if (own.left >= own.right || own.top >= own.bottom) continue;
            if (own.left < -1 || own.right > innerWidth + 1) found.push(`"${words}" is off screen`);
            texts.push(own);
        }
    }
    // The folded controls and the notice have a background, and lie on top by design.
    const layer = (text) => text.element.closest(".rps-controls, .rps-notice");
    texts.forEach((one, i) => texts.slice(i + 1).forEach((other) => {
        const meet = one.left < other.right && other.left < one.right
            && one.top < other.bottom && other.top < one.bottom;
        if (meet && layer(one) === layer(other) && one.element !== other.element)
            found.push(`"${one.words}" overlaps "${other.words}"`);
    }));
    for (const plot of root.querySelectorAll(".rps-simplex > .bqplot")) {
        const {width} = boxOf(plot);
        if (plot.checkVisibility({visibilityProperty: true}) && width < smallest)
            found.push(`a triangle is only ${Math.round(width)} px wide`);
    }
    return [...new Set(found)];
}"""


def faults_of_layout(page, patience=3):
    """What is still wrong after `patience` seconds, since figures take a moment to settle."""
    full_screen = page.locator("[data-lecture]").count()
    smallest = max(120, page.viewport_size["height"] / 4 if full_screen else 0)
    smallest, found = min(smallest, page.viewport_size["width"] / 3), []
    height = page.viewport_size["height"]
    beyond = 0 if full_screen else page.evaluate("document.documentElement.scrollHeight") - height
    for top in range(0, beyond + height, height):
        page.evaluate("top => scrollTo(0, top)", top)
        for _ in range(round(patience / 0.25)):
            page.wait_for_timeout(250)
            if not (faults := page.evaluate(_FAULTS, smallest)):
                break
        found += faults
    page.evaluate("scrollTo(0, 0)")
    return list(dict.fromkeys(found))
