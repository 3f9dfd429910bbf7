"""A whole contest in headless Chromium, as two teams, the jury and a projector."""

import pytest

CONFIG = """
title = "Club round"
start = 2099-01-01T00:00:00Z
duration = "1:00"
freeze = "1:00"
join_code = "knights"
[[problem]]
cases = "sum"
"""
STATEMENT = "# Two numbers\n\nPrint $a + b$, where $a, b \\le 10^6$.\n"
NAME = "<b>Green</b> & co"


@pytest.fixture
def visit(browser, server):
    """Opens a window, which must raise no error and ask no other server for anything."""
    server.write(CONFIG, {"sum/statement.md": STATEMENT}).start()
    incidents, contexts = [], []

    def visit(path, width=1200):
        contexts.append(browser.new_context(base_url=server.url, viewport={"width": width, "height": 800}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: incidents.append(error))
        page.on("console", lambda message: "status of 401" in message.text or incidents.append(message.text))
        page.on("request", lambda request: request.url.startswith(server.url) or incidents.append(request))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(path)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert incidents == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def shows(page, text, within="main"):
    """Waits without loading the page again, so that this also tests the live updates."""
    page.locator(within).get_by_text(text).first.wait_for()


def log_in(page, username):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(f"{username}-pw")
    press(page, "Log in")
    return page


def fits_its_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_whole_contest(visit, programs):
    jury, red, projector = log_in(visit("/"), "jury"), log_in(visit("/"), "red"), visit("/scoreboard")
    phone = visit("/join", width=360)
    for label, text in {
        "Join code": "knights",
        "Name on": NAME,
        "Username": "green",
        "password": "12345678",
    }.items():
        phone.get_by_label(label).fill(text)
    press(phone, "Join")
    shows(projector, NAME)
    assert "Two numbers" not in red.content()
    press(jury, "Start now")

    follow(red, "Two numbers")
    assert red.locator("math msup").count() == 1
    red.get_by_label("Or paste your code").fill(programs.wrong)
    red.get_by_label("Language").select_option("python")
    red.context.clear_cookies()  # pasted code must outlast the end of a login
    press(red, "Try on the samples")
    follow(red, "Log in")
    follow(log_in(red, "red"), "Two numbers")
    assert red.get_by_label("Or paste your code").input_value() == programs.wrong
    red.get_by_label("Language").select_option("python")
    press(red, "Try on the samples")
    shows(red, "Accepted", ".result")
    red.get_by_role("button", name="Submit this program").dblclick()
    shows(red, "Wrong answer", ".result")

    follow(red, "Questions")
    red.get_by_role("textbox").fill("Is the answer always 5?")
    press(red, "Send")
    follow(jury, "Questions")
    shows(jury, "Is the answer always 5?")
    jury.get_by_label("Answer", exact=True).fill("No comment.")
    press(jury, "Answer this team")
    shows(red, "No comment.")

    for team in (phone, red):
        follow(team, "Problems")
        follow(team, "Two numbers")
        assert fits_its_window(team)
        file = {"name": "a.py", "mimeType": "text/plain", "buffer": programs.right.encode()}
        team.get_by_label("Choose your files").set_input_files(file)
        press(team, "Submit")
        shows(team, "Accepted", ".result")
    shows(projector, "0 + 2 tries", "[data-team=red]")
    assert projector.locator("#board .solved, #board .first").count() == 0

    follow(jury, "Submissions")
    follow(jury, "#2")
    shows(jury, "secret/1")
    shows(jury, programs.wrong, ".source")
    press(jury, "Rejudge this submission")
    shows(jury, "1 of 1 done, and 0 results would change")
    press(jury, "Apply")
    press(jury, "Extend")
    shows(red, "1:14:", ".clock")
    press(jury, "End now")
    press(jury, "Thaw the scoreboard")

    projector.locator("[data-team=green] .first").wait_for()
    assert projector.locator("#board tbody .team").all_inner_texts() == [NAME, "Red", "Blue"]
    follow(phone, "Scoreboard")
    shows(phone, NAME, ".own")
    assert fits_its_window(phone)
