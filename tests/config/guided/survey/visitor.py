"""Someone who uses the pages without JavaScript, and finds every field by its label."""

import io
import zipfile
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile

import hearthcount
from core.models import Study
from tests.forms import words


class Fields(HTMLParser):
    """What a browser would send for the page, and each field's label and options."""

    def __init__(self, html):
        super().__init__()
        self.values, self.labels, self.options, self._text = {}, [], {}, None
        self._select = None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "select":
            self._select = given["name"]
            self.options[self._select] = []
        elif tag == "option" and self._select:
            self._text = [given.get("value"), ""]
            self.options[self._select].append(self._text)
            if "selected" in given or len(self.options[self._select]) == 1:
                self._chosen = self._text
        elif tag == "label" and "for" in given:
            self._text = [given["for"].removeprefix("id_"), ""]
            self.labels.append(self._text)
        elif tag == "input" and given.get("type") == "checkbox":
            if "checked" in given:
                self.values.setdefault(given["name"], []).append(given["value"])
        elif tag == "input" and given.get("name", "").endswith("-guessed"):
            self.values.setdefault(given["name"], []).append(given["value"])
        elif tag == "input" and given.get("type") != "file":
            self.values[given["name"]] = given.get("value", "")

    def handle_data(self, data):
        if self._text:
            self._text[1] += data

    def handle_endtag(self, tag):
        if tag == "select":
            value, text = self._chosen
            self.values[self._select], self._select = text if value is None else value, None
        if tag in ("option", "label"):
            self._text = None


class Visitor:
    def __init__(self, client, slug):
        self.client, self.slug = client, slug

    def _arrive(self, response):
        self.response, self.text, self.fields = response, words(response), Fields(response.text)
        self.path = response.request["PATH_INFO"]
        self.page = self.path.removeprefix(f"/studies/{self.slug}/survey/").strip("/")
        return self

    def open(self, page=""):
        return self._arrive(
            self.client.get(f"/studies/{self.slug}/survey/{page and page + '/'}", follow=True)
        )

    def upload(self, files):
        sent = [SimpleUploadedFile(n, c if isinstance(c, bytes) else c.encode()) for n, c in files.items()]
        return self._arrive(self.client.post(self.open("upload").path, {"files": sent}, follow=True))

    def _name(self, label, nth):
        return [name for name, text in self.fields.labels if text == label][nth]

    def pick(self, answers, nth=0):
        """An answer is the text of an option, or its beginning before a label."""
        for label, answer in answers.items():
            name = self._name(label, nth)
            if name in self.fields.options:
                fitting = [
                    v for v, text in self.fields.options[name] if answer in (text, text.split(": ")[0])
                ]
                assert fitting, f"{label} does not offer {answer}"
                answer = fitting[0]
            self.fields.values[name] = answer
        return self

    def shown(self, label, nth=0):
        name = self._name(label, nth)
        value = self.fields.values[name]
        return dict(self.fields.options[name])[value] if name in self.fields.options else value

    def send(self, **more):
        return self._arrive(self.client.post(self.path, self.fields.values | more, follow=True))

    def on_to(self, page):
        self.send()
        assert self.page == page and self.response.redirect_chain, self.text[:1500]
        return self

    @property
    def settings(self):
        return Study.objects.get(slug=self.slug).settings

    def run_download(self, folder):
        zipfile.ZipFile(io.BytesIO(self.client.get(f"/studies/{self.slug}/download/").content)).extractall(
            folder
        )
        return hearthcount.run(folder / "study.toml")
