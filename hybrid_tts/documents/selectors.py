"""Which elements of a page a CSS selector matches, in time that grows in step with the page.

Lexbor tries each element in turn, and backtracks over its ancestors and siblings. So it is asked
only about single attributes and states, and the rest is worked out for all elements at once.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import tinycss2
from numpy.typing import NDArray
from selectolax.lexbor import LexborHTMLParser, SelectolaxError
from tinycss2.nth import parse_nth

from hybrid_tts.documents.document import DocumentError

Mask = NDArray[np.bool_]  # (elements + 1,), in the page's order; the last stands for no element
_MAX_DEPTH = 10  # of selectors inside :not() and the like
# Work is counted in steps, each about that of one element in one pass over a mask.
_FIRST_STEPS, _STEPS_PER_ELEMENT = 5 * 10**8, 20_000
CALL_STEPS = 200  # of a line of Python


class Budget:
    """The work that one document's style sheets may take."""

    def __init__(self) -> None:
        self.steps = _FIRST_STEPS

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise DocumentError("has style sheets too complex to apply; save it as plain text")


def split_at_commas(tokens: Sequence[Any]) -> list[list[Any]]:
    parts: list[list[Any]] = [[]]
    for token in tokens:
        if token == ",":
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _compounds(tokens: Sequence[Any]) -> list[tuple[str, list[Any]]]:
    """Each with the combinator before it, which is a space for a descendant."""
    found: list[tuple[str, list[Any]]] = []
    combinator = " "
    for token in tokens:
        if token.type == "whitespace":
            combinator = combinator or " "
        elif token in (">", "+", "~"):
            combinator = token.value
        else:
            if combinator:
                found.append((combinator, []))
            found[-1][1].append(token)
            combinator = ""
    return found


class Page:
    def __init__(self, tree: LexborHTMLParser, budget: Budget) -> None:
        self._tree, self._budget = tree, budget
        self.nodes = tree.css("*")
        self._places = {node.mem_id: place for place, node in enumerate(self.nodes)}
        self.named: dict[str, list[int]] = defaultdict(list)  # by "tag", ".class" and "#id"
        self._size = none = len(self.nodes)
        parents, previous, last_child = [], [], dict[int, int]()
        for place, node in enumerate(self.nodes):
            parents.append(
                parent := self._places.get(node.parent.mem_id if node.parent else 0, none)
            )
            previous.append(last_child.get(parent, none))
            last_child[parent] = place
            classes = (f".{name}" for name in (node.attributes.get("class") or "").split())
            for name in (str(node.tag).lower(), f"#{node.id or ''}", *classes):
                self.named[name].append(place)
        ends = list(range(1, none + 2))  # the place after each one's last descendant
        for place in reversed(range(none)):
            ends[parents[place]] = max(ends[parents[place]], ends[place])
        self._parents, self._previous = np.array([*parents, none]), np.array([*previous, none])
        self._ends = np.array(ends)
        self._ranks: dict[tuple[bool, bool], NDArray[np.intp]] = {}
        self._asked: dict[str, list[int]] = {}
        budget.steps += _STEPS_PER_ELEMENT * none

    def _pass(self, count: int = 1) -> Mask:
        """An empty mask, paid for with that many passes."""
        self._budget.spend(count * (self._size + 5 * CALL_STEPS))
        return np.zeros(self._size + 1, bool)

    def _mask(self, places: Sequence[int] | NDArray[np.intp]) -> Mask:
        self._budget.spend(CALL_STEPS // 4 * len(places))
        (mask := self._pass())[places] = True
        mask[-1] = False
        return mask

    def _ask(self, selector: str) -> list[int]:
        if selector not in self._asked:
            self._budget.spend(CALL_STEPS // 4 * self._size)
            self._asked[selector] = []
            with suppress(SelectolaxError):  # a browser, too, passes over what it does not know
                self._asked[selector] = [self._places[n.mem_id] for n in self._tree.css(selector)]
        return self._asked[selector]

    def _nth(self, name: str, step: int, first: int) -> Mask:
        """`name` tells from which end siblings are counted, and whether only those of one tag."""
        from_end, by_tag = key = "last" in name, "type" in name
        if key not in self._ranks:
            counts, self._ranks[key] = Counter[Any](), np.zeros(self._size + 1, np.intp)
            for place in range(self._size)[:: -1 if from_end else 1]:
                group = self._parents[place], by_tag and self.nodes[place].tag
                counts[group] += 1
                self._ranks[key][place] = counts[group]
        self._pass(10)
        if max(abs(step), abs(first)) > 10**9:
            return self._pass()
        ahead = self._ranks[key] - first
        return np.asarray((ahead * step >= 0) & (ahead % step == 0) if step else ahead == 0)

    def _after(self, combinator: str, mask: Mask) -> Mask:
        """The elements that the combinator leads to from those of the mask."""
        found, places = self._pass(5), np.flatnonzero(mask)
        if combinator in ">+":
            found = mask[self._parents if combinator == ">" else self._previous]
        elif combinator == "~":
            first = np.full(len(mask), len(mask))
            first[self._parents[places[::-1]]] = places[::-1]
            found = first[self._parents] < np.arange(len(mask))
        else:
            found[1:] = np.maximum.accumulate(self._ends * mask)[:-1] > np.arange(1, len(mask))
        found[-1] = False
        return found

    def _before(self, combinator: str, mask: Mask) -> Mask:
        """The elements from which the combinator leads to one of the mask."""
        found, places = self._pass(5), np.flatnonzero(mask)
        if combinator in ">+":
            found[(self._parents if combinator == ">" else self._previous)[places]] = True
        elif combinator == "~":
            last = np.zeros(len(mask), int)
            last[self._parents[places]] = places
            found = last[self._parents] > np.arange(len(mask))
        else:
            counts = np.cumsum(mask)
            found = counts[self._ends - 1] > counts
        found[-1] = False
        return found

    def _function(self, token: Any, depth: int) -> Mask:
        found = self._pass()
        for tokens in split_at_commas(token.arguments) if depth < _MAX_DEPTH else ():
            if token.lower_name == "has":
                mask = ~self._pass()
                for combinator, compound in reversed(_compounds(tokens)):
                    mask = self._before(combinator, mask & self._compound(compound, depth + 1))
                found |= mask
            else:
                found |= self._selector(tokens, depth + 1)
        return ~found if token.lower_name == "not" else found

    def _conditions(self, tokens: list[Any], depth: int) -> Iterator[Mask]:
        for before, token, after in zip([None, *tokens], tokens, [*tokens[1:], None], strict=False):
            if token in (".", ":", "*", "|") or (after == "|" and token.type == "ident"):
                continue
            if token.type == "hash" or (token.type == "ident" and before != ":"):
                sign = "#" if token.type == "hash" else "." * (before == ".")
                yield self._mask(
                    self.named.get(sign + token.value if sign else token.lower_value, [])
                )
            elif token.type == "function" and token.lower_name in ("is", "where", "not", "has"):
                yield self._function(token, depth)
            elif token.type == "function":
                formula = None
                with suppress(StopIteration, AttributeError):  # tinycss2's, for what is cut short
                    formula = token.lower_name.startswith("nth-") and parse_nth(token.arguments)
                yield self._nth(token.lower_name, *formula) if formula else self._pass()
            elif token.type == "ident" and token.lower_value.endswith("-of-type"):
                for end in ("first", "last"):
                    if token.lower_value.startswith((end, "only")):
                        yield self._nth(f"{end}-of-type", 0, 1)
            else:
                # An HTML parser keeps epub:type as one name, where CSS writes epub|type.
                written = tinycss2.serialize([token]).replace("[epub|", "[epub\\:")
                yield self._mask(self._ask(":" * (before == ":") + written))

    def _compound(self, tokens: list[Any], depth: int) -> Mask:
        found = ~self._pass()
        for mask in self._conditions(tokens, depth):
            found &= mask
        found[-1] = False
        return found

    def _selector(self, tokens: Sequence[Any], depth: int) -> Mask:
        found = self._pass()
        for place, (combinator, compound) in enumerate(_compounds(tokens)):
            own = self._compound(compound, depth)
            found = own & self._after(combinator, found) if place else own
            if not found.any():
                break
        return found

    def matching(self, tokens: Sequence[Any]) -> list[Any]:
        return [self.nodes[place] for place in np.flatnonzero(self._selector(tokens, 0))]
