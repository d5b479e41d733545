"""The clades that a constraint allows, and mending a tree that has others.

A binary tree agrees with a constraint, which may lack species, if none of its clades conflicts with
a branch of it. So clades can be allowed or forbidden one by one.
"""

from collections.abc import Collection

import numpy as np

from localpp.search.join_scores import Clade
from localpp.trees.supertree import Supertree
from localpp.trees.tree import Tree

# With more forbidden clades than this, little of a tree is worth keeping, and mending it is slow.
_MOST_CONFLICTS = 100


class AllowedClades(dict[Clade, bool]):
    """Whether each clade that was asked about agrees with the constraint."""

    def __init__(self, constraint: Tree, bit_of_name: dict[str, int]) -> None:
        self._parent, self._everyone = constraint.parent, (1 << len(bit_of_name)) - 1
        self._clades: list[Clade] = []
        self._inner_children: list[list[Clade]] = []
        self._leaf_of: dict[Clade, int] = {}
        for node, below in enumerate(constraint.children):
            parts = [self._clades[child] for child in below]
            self._clades.append(sum(parts) or 1 << bit_of_name[constraint.name(node)])
            self._inner_children.append([part for part in parts if part.bit_count() > 1])
            if not below:
                self._leaf_of[self._clades[node]] = node

    def _can_be_a_clade(self, members: Clade, strangers: Clade) -> bool:
        """Whether no child of the members' common ancestor has both members and strangers."""
        members &= self._clades[-1]
        if not members:
            return True
        node = self._leaf_of[members & -members]
        while members & ~self._clades[node]:
            node = self._parent[node]
        return not any(part & members and part & strangers for part in self._inner_children[node])

    def _agrees(self, side: Clade, present: Clade) -> bool:
        """Whether a split agrees, if only the species that are present count."""
        one, other = present & side, present & ~side
        return self._can_be_a_clade(one, other) or self._can_be_a_clade(other, one)

    def __missing__(self, clade: Clade) -> bool:
        self[clade] = self._agrees(clade, self._everyone)
        return self[clade]

    def _with_species(
        self, sides: set[Clade], present: Clade, new: Clade, near: Clade
    ) -> set[Clade]:
        """A tree's sides, with a new species as close to the species `near` as it may be."""
        clades = {present ^ side if side & near else side for side in sides} - {0}
        present |= new
        needing = [clade for clade in clades if not self._agrees(clade, present)]
        sister = max(clades)
        if needing:
            parent = min(needing)
            larger = max(clade for clade in clades if clade != parent and not clade & ~parent)
            sister = larger if self._agrees(larger | new, present) else parent ^ larger
        above = {clade for clade in clades if clade & sister == sister}
        return (clades - above) | {clade | new for clade in above} | {sister, new}

    def made_to_agree(self, tree: Collection[Clade], rng: np.random.Generator) -> set[Clade]:
        """The clades of a tree that agrees, and differs from `tree` by a few species' places.

        The constraint's species stay, in random order, for as long as they cause no conflict. So
        each call moves other ones. It is empty if the conflicts are too many.
        """
        conflicts = [clade for clade in tree if not self[clade]]
        if len(conflicts) > _MOST_CONFLICTS:
            return set()
        constrained = list(self._leaf_of)
        present, moved = self._everyone ^ self._clades[-1], []
        for species in map(constrained.__getitem__, rng.permutation(len(constrained))):
            if all(self._agrees(clade, present | species) for clade in conflicts):
                present |= species
            else:
                moved.append(species)
        singles = (1 << bit for bit in range(self._everyone.bit_length()))
        sides = {clade & present for clade in (*tree, *singles)}
        for species in moved:
            around = (clade if clade & species else self._everyone ^ clade for clade in tree)
            kin = min((side & present for side in around if side & present), key=int.bit_count)
            sides = self._with_species(sides, present, species, kin & -kin)
            present |= species
        return {present ^ side if side & 1 else side for side in sides}


class AllowedByAll(AllowedClades):
    """Of several constraints. Trees are made to fit their supertree, but need fit only them."""

    def __init__(self, constraint: Supertree, bit_of_name: dict[str, int]) -> None:
        self._joint = AllowedClades(constraint, bit_of_name)
        self._parts = [AllowedClades(part, bit_of_name) for part in constraint.parts]

    def __missing__(self, clade: Clade) -> bool:
        self[clade] = all(part[clade] for part in self._parts)
        return self[clade]

    def made_to_agree(self, tree: Collection[Clade], rng: np.random.Generator) -> set[Clade]:
        return self._joint.made_to_agree(tree, rng)


def allowed_clades(constraint: Tree, bit_of_name: dict[str, int]) -> AllowedClades:
    if isinstance(constraint, Supertree):
        return AllowedByAll(constraint, bit_of_name)
    return AllowedClades(constraint, bit_of_name)
