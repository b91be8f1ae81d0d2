"""The example and the README's programs do what they say."""

import re

import ng112
from support import BINDING, DEMO, WILLOW, run_patiently, run_python

README = (BINDING / "README.md").read_text(encoding="utf-8")


def test_the_example_routes_a_caller():
    example = BINDING / "examples/route.py"
    assert len(example.read_text().splitlines()) <= 10
    assert run_python(example, DEMO / "areas.geojson", DEMO / "caller.xml").stdout == WILLOW + "\n"


def test_the_readme_prints_what_it_shows(monkeypatch, capsys, caplog):
    monkeypatch.chdir(DEMO)
    monkeypatch.setattr("asyncio.run", run_patiently)
    names, printed, shown = {}, "", ""
    for language, text in re.findall(r"```(python|text)\n(.*?)```", README, re.S):
        if language == "python":
            exec(text, names)
            printed += capsys.readouterr().out
        else:
            shown += text
    assert printed == shown != "" and caplog.text == ""


def test_the_readme_names_each_function_and_the_wheel():
    functions = [name for name, value in vars(ng112).items()
                 if callable(value) and name[0].islower()]
    assert functions and [name for name in functions if f"`{name}" not in README] == []
    assert f"ng112-{ng112.__version__}-py3" in README


def test_only_http_needs_aiohttp():
    result = run_python("-c", "import sys; sys.modules['aiohttp'] = None\n"
                        "import ng112; print(ng112.SipSockets.__name__); import ng112.http")
    assert result.stdout == "SipSockets\n" and "install ng112[http]" in result.stderr
