"""A guided page as a person uses it: by the labels that it shows, and with all its fields sent back."""

from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from tests.forms import words


class Visitor:
    def __init__(self, client, study, table):
        self.client, self.study, self.path = client, study, f"/studies/{study.slug}/add/{table}/"
        self.open()

    def open(self):
        return self._arrive(self.client.get(self.path, follow=True))

    def upload(self, content, name="given.csv"):
        content = content.encode() if isinstance(content, str) else content
        return self.press("upload", file=SimpleUploadedFile(name, content))

    def pick(self, answers):
        """Options are picked by how their text begins."""
        for label, wanted in answers.items():
            field = self._field(label)
            if field.tag == "select":
                texts = {option.text: option.get("value") for option in field.iter("option")}
                starting = [text for text in texts if text.startswith(wanted)]
                wanted = texts[wanted if wanted in texts else starting[0]]
            field.value = wanted
        return self

    def tick(self, *labels, on=True):
        for label in labels:
            self._field(label).checked = on
        return self

    def shown(self, label):
        field = self._field(label)
        if field.tag != "select":
            return field.value
        return next(option.text for option in field.iter("option") if option.get("value") == field.value)

    def sent(self, button):
        data = {button: [""]}
        for name, value in self.page.find_class("guided-table")[0].form_values():
            data.setdefault(name, []).append(value or "")
        return data

    def press(self, button, **files):
        return self._arrive(self.client.post(self.path, self.sent(button) | files, follow=True))

    def save(self):
        self.press("save")
        assert ": saved" in self.text, self.text
        return self

    @property
    def faults(self):
        """By row, the marked cells and what is said of them."""
        return {
            int(row.findtext(".//th")): (
                [cell.text or "" for cell in row.find_class("bad")],
                " ".join(each.text_content() for each in row.find_class("fault")),
            )
            for row in self.page.find_class("at-fault")
        }

    def stored(self, table):
        return self.study.bundle().contents[table].decode()

    def _field(self, label):
        found = [each for each in self.page.iter("label") if each.text_content().strip() == label]
        assert found, self.text
        return self.page.get_element_by_id(found[0].get("for"))

    def _arrive(self, response):
        self.response, self.text, self.page = response, words(response), html.fromstring(response.text)
        self.study.refresh_from_db()
        return self
