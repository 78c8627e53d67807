"""The playground, and Lawler's tables as HTML.

All of it runs in a browser too, so it may import only the standard library. `page` turns a `State`
into HTML, and `page.js` sends the reader's actions back.
"""
