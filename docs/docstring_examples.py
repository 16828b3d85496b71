"""A Griffe extension: show an `Example:` of `>>>` lines as a console session, not as prose."""

import re

import griffe


class ConsoleExamples(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            text = obj.docstring.value
            obj.docstring.value = re.sub(r"^Example:(?=\n +>>>)", "Examples:", text, flags=re.M)
