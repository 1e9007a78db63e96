"""A tab with no browser and no children. Its study is checked and drawn here, and not solved."""

import json
from types import SimpleNamespace

from slopewise.app.conversation import Conversation
from slopewise.app.work import live_child
from slopewise.app.work.worker import Worker
from slopewise.app.workspace import Workspace


class Offline:
    def __init__(self, folder, monkeypatch):
        monkeypatch.chdir(folder)
        monkeypatch.setattr(Worker, "start", lambda _: None)
        monkeypatch.setattr(Worker, "send", self._answer)
        self.folder, self.workspace, self.parts = folder, Workspace(folder), {}
        self.conversation = Conversation(self.workspace).__enter__()
        self.tab, self.checks = self.conversation.tab, True

    def _answer(self, request):
        def send(kind, **content):
            self.workspace.live._hear({"kind": kind, **content})

        if "view" in request and "table" in request and self.checks:
            link = SimpleNamespace(send=send, confinement=SimpleNamespace(asked={}))
            live_child._check(link, request)

    def open(self, text, name="study.toml"):
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.send("place", place={"study": name})

    def send(self, kind, **content):
        self.conversation.hear(json.dumps({"kind": kind, "number": 0, **content}))
        return self.refresh()

    def refresh(self):
        self.tab.is_due.clear()
        self.parts |= json.loads(self.conversation.update())["parts"]
        return self

    def elements(self, *regions):
        def within(trees):
            for tree in trees:
                if not isinstance(tree, str):
                    yield tree
                    yield from within(tree[4])

        return within([tree for name in regions for tree in self.parts.get(name, ())])

    def act(self, label, value=None, under=""):
        """Use the first control that has this label, under this key."""
        for _, key, attributes, handlers, _ in self.elements("panel", "tools", "file", "dialog"):
            name = next(iter(handlers.values()), "")
            if label in (attributes.get("aria-label"), key) and name and under in name:
                return self.send("event", handler=name, value=value)
        raise LookupError(label)

    def show(self, page, selected=()):
        self.tab.go(page, selected)
        return self.refresh()

    def text(self, *regions):
        own = (x for each in self.elements(*regions) for x in each[4] if isinstance(x, str))
        return " ".join(own)

    @property
    def table(self):
        return self.tab.study.now.table
