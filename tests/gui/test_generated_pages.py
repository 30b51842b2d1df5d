from docs.generate import pages


def test_the_manuals_keys_and_methods_are_the_programs():
    outdated = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert outdated == [], "run `python docs/generate.py`"
