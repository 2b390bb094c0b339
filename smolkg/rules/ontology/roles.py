"""The hierarchy of properties and their inverses, with transitivity and chains."""

from collections.abc import Iterable

from smolkg.languages.owl.model import Role, SubRole


class Roles:
    """The RBox: which roles and chains imply which roles. Each axiom also counts for the inverses."""

    def __init__(self, axioms: Iterable[SubRole]) -> None:
        self._children: dict[Role, list[Role]] = {}
        self._chains: dict[Role, list[tuple[Role, ...]]] = {}
        self._transitive: set[Role] = set()
        self._below: dict[Role, dict[Role, None]] = {}
        self._axioms: dict[tuple[tuple[Role, ...], Role], SubRole] = {}
        for axiom in axioms:
            mirrored = tuple(role.inverted() for role in reversed(axiom.chain)), axiom.sup.inverted()
            for chain, sup in ((axiom.chain, axiom.sup), mirrored):
                self._axioms.setdefault((chain, sup), axiom)
                self._file(chain, sup)

    def axiom(self, chain: tuple[Role, ...], sup: Role) -> SubRole:
        return self._axioms[chain, sup]

    def axioms_between(self, sub: Role, sup: Role) -> list[SubRole]:
        """The fewest axioms by which one role implies another, from the lower one up."""
        parents, queue = {sup: sup}, [sup]
        for current in queue:
            new = [child for child in self._children.get(current, ()) if child not in parents]
            parents |= dict.fromkeys(new, current)
            queue += new
        found = []
        while sub != sup:
            found.append(self.axiom((sub,), parents[sub]))
            sub = parents[sub]
        return found

    def axioms_of_chain(self, role: Role, part: Role, place: int) -> list[SubRole]:
        """The axioms by which a chain with `part` at a place implies a role. Transitivity is such a chain."""
        for same in self.equivalents(role):
            for chain in [(same, same)] * (same in self._transitive) + self.chains(same):
                if chain[place] == part or (chain[place] == same and part == role):
                    return [self.axiom(chain, same), *self.axioms_between(same, role)]
        return []

    def mentioned(self) -> list[Role]:
        """The roles that an axiom can give a triple to."""
        return [*self._children, *self._chains]

    def inclusions(self) -> Iterable[tuple[Role, Role]]:
        """Each role, with each that it is said to imply."""
        return ((sub, sup) for sup, subs in self._children.items() for sub in subs)

    def chained(self) -> Iterable[Role]:
        """The roles that a chain is said to imply, apart from transitivity."""
        return self._chains

    def below(self, role: Role) -> dict[Role, None]:
        """The role and all that imply it, as an ordered set."""
        if role not in self._children:  # as for any name that a query makes up
            return {role: None}
        if role not in self._below:
            found, queue = {role: None}, [role]
            for current in queue:
                new = [child for child in self._children.get(current, ()) if child not in found]
                found |= dict.fromkeys(new)
                queue += new
            self._below[role] = found
        return self._below[role]

    def chains(self, role: Role) -> list[tuple[Role, ...]]:
        """The chains that are said to imply just this role, apart from transitivity."""
        return self._chains.get(role, [])

    def parts(self, role: Role) -> dict[Role, None]:
        """The roles of which several steps in a row may imply this one, as an ordered set."""
        queue = [sub for sub in self.below(role) if sub in self._transitive]
        queue += (part for sub in self.below(role) for chain in self.chains(sub) for part in chain)
        found: dict[Role, None] = {}
        for part in queue:
            new = [sub for sub in self.below(part) if sub not in found]
            found |= dict.fromkeys(new)
            queue += (inner for sub in new for chain in self.chains(sub) for inner in chain)
        return found

    def equivalents(self, role: Role) -> list[Role]:
        return [other for other in self.below(role) if role in self.below(other)]

    def is_transitive(self, role: Role) -> bool:
        return any(other in self._transitive for other in self.equivalents(role))

    def transitive_below(self, role: Role) -> list[Role]:
        """The transitive roles that imply this one, without those that lie below another of them."""
        return self._topmost([other for other in self.below(role) if other in self._transitive])

    def composite_below(self, role: Role) -> list[Role]:
        """The topmost roles strictly below this one that are transitive or implied by a chain."""
        composite = (
            other for other in self.below(role) if other in self._transitive or other in self._chains
        )
        return self._topmost([other for other in composite if role not in self.below(other)])

    def _topmost(self, roles: list[Role]) -> list[Role]:
        kept: list[Role] = []
        for role in roles:
            if not any(role in self.below(other) for other in kept):
                kept = [*(other for other in kept if other not in self.below(role)), role]
        return kept

    def _file(self, chain: tuple[Role, ...], sup: Role) -> None:
        if len(chain) == 1:
            self._children.setdefault(sup, []).append(chain[0])
        elif chain == (sup, sup):
            self._transitive.add(sup)
        else:
            self._chains.setdefault(sup, []).append(chain)
