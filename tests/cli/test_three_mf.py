"""3MF by its specification, and the projects of other slicers."""

import pytest
from harness import burin
from three_mf import Built, block, group, item, mesh, model, package, reference, refusal, solid, walls

CUBE = block(0, 0, 10, 10)
CUTTER = block(5, -5, 15, 15, -1, 2)
SHEET = walls(0, 0, 10, 10)[:2]


def stack(number, size=10):
    corners = "".join(f'<s:vertex x="{x}" y="{y}"/>' for x, y in [(0, 0), (size, 0), (size, size), (0, size)])
    edges = "".join(f'<s:segment v2="{end}"/>' for end in (1, 2, 3, 0))
    square = f'<s:vertices>{corners}</s:vertices><s:polygon startv="0">{edges}</s:polygon>'
    return f'<s:slicestack id="{number}" zbottom="0"><s:slice ztop="{size / 20}">{square}</s:slice></s:slicestack>'


def boolean(number, base, operation, *operands):
    listed = "".join(reference("bo:boolean", *operand) for operand in operands)
    shape = f'<bo:booleanshape objectid="{base}" operation="{operation}">{listed}</bo:booleanshape>'
    return f'<object id="{number}">{shape}</object>'


def prusa(*kinds):
    volumes = "".join(
        f'<volume firstid="{12 * i}" lastid="{12 * i + 11}"><metadata type="volume" key="name" value="v{i}"/>'
        f'<metadata type="volume" key="volume_type" value="{kind}"/></volume>'
        for i, kind in enumerate(kinds)
    )
    return {"Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volumes}</object></config>'}


def bambu(number, parts, more=""):
    listed = "".join(f'<part id="{part}" subtype="{kind}"/>' for part, kind in parts)
    return {"Metadata/model_settings.config": f'<config><object id="{number}">{listed}</object>{more}</config>'}


@pytest.mark.parametrize("shape", [walls, block])
def test_a_support_is_never_filled(shape):
    objects = solid(1, block(0, 0, 10, 10, 1, 2), 'name="lid"') + solid(2, shape(0, 0, 10, 10), 'type="support"')
    built = Built(package(objects + group(3, 1, 2), item(3)))
    assert built.areas() == [0, 0, 100, 100]
    assert built.strokes() == [40, 40, 0, 0]
    assert built.names == ["lid", "lid support"]


def test_supports_end_where_the_part_begins():
    objects = solid(1, block(0, -1, 4, 10, 0.5, 1)) + solid(2, SHEET, 'type="support"')
    objects += solid(3, block(2, 5, 6, 7), 'type="solidsupport"')
    built = Built(package(objects + group(4, 1, 2, 3), item(4)))
    assert built.strokes() == [10, 6]
    assert built.areas() == [8, 48]
    blocks = built.layers[1][1]
    assert set(blocks["region"][blocks["part"] == 0]).isdisjoint(blocks["region"][blocks["part"] > 0])


def test_sheets_of_two_items_on_each_other_are_scanned_once():
    assert Built(package(solid(1, SHEET, 'type="support"'), item(1) + item(1, 4))).strokes() == [14, 14]


@pytest.mark.parametrize("kind", ["other", "surface"])
def test_what_is_not_to_be_built_is_named(kind):
    objects = solid(1, CUBE) + solid(2, CUTTER, f'type="{kind}" name="guide"')
    built = Built(package(objects + group(3, 1, 2), item(3)))
    assert built.areas() == [100, 100]
    assert "guide" in built.warnings
    assert kind in refusal(package(objects, item(2)))


def test_the_type_of_a_group_is_ignored():
    built = Built(package(solid(1, CUBE) + group(2, 1, attributes='type="support"'), item(2)))
    assert built.areas() == [100, 100]
    assert "own type" in built.warnings


def test_extensions():
    assert not Built(package(solid(1, CUBE), item(1), 'requiredextensions=" m p  s b b2 bo pa"')).warnings
    assert "displacement" in refusal(package(solid(1, CUBE), item(1), 'requiredextensions="p d"'))
    assert "example.com" in refusal(package(solid(1, CUBE), item(1), 'requiredextensions="x"'))
    assert "example.com" in Built(package(solid(1, CUBE), item(1), 'recommendedextensions="x p"')).warnings
    other = {"3D/b.model": model(solid(1, CUBE), attributes='requiredextensions="d"')}
    assert "b.model" in refusal(package("", item(1, attributes='p:path="/3D/b.model"'), members=other))


def test_an_unknown_shape_does_not_vanish():
    unknown = '<object id="2"><d:displacementmesh/></object>'
    assert "displacementmesh" in refusal(package(solid(1, CUBE) + unknown, item(1) + item(2)))
    assert "x:holes" in Built(package(f'<object id="1">{mesh(CUBE, more="<x:holes/>")}</object>', item(1))).warnings
    assert "empty" in Built(package(solid(1, CUBE) + solid(2, []), item(1) + item(2))).warnings


@pytest.mark.parametrize(
    ("root", "target"),
    [("3D/part.xml", None), ("a b/c", "./a%20b/c"), ("a%20b/c", "/A%20B/c"), ("3D/x.model", "3D/../3D/x.model")],
)
def test_the_root_is_found_by_its_relationship(root, target):
    assert Built(package(solid(1, CUBE), item(1), root=root, target=target)).areas() == [100, 100]


def test_each_model_part_has_its_own_unit():
    members = {"3D/b.model": model(solid(1, block(0, 0, 10000, 10000, 0, 1000)), attributes='unit="micron"')}
    built = Built(package("", item(1, 3, attributes='p:path="/3D/b.model"'), 'unit="centimeter"', members))
    assert built.section(1).bounds == pytest.approx((30, 0, 40, 10))
    slices = '<s:slicestack id="1"><s:sliceref slicestackid="1" slicepath="/b.model"/></s:slicestack>'
    members = {"b.model": model(stack(1, 1), attributes='unit="centimeter"')}
    assert Built(package(slices + '<object id="2" s:slicestackid="1"/>', item(2), members=members)).areas() == [100]


def test_slices_and_alternatives_replace_a_mesh_of_low_resolution():
    rough = block(0, 0, 3, 3)
    sliced = 's:meshresolution="lowres" s:slicestackid="1"'
    assert Built(package(stack(1) + solid(2, rough, sliced), item(2))).areas() == [100]
    assert Built(package(stack(1) + solid(2, rough, sliced + ' type="support"'), item(2))).strokes() == [40]
    better = '<pa:alternatives><pa:alternative objectid="1" modelresolution="fullres"/></pa:alternatives>'
    objects = solid(1, CUBE) + solid(2, rough, 'pa:modelresolution="obfuscated"', better)
    assert Built(package(objects, item(2))).areas() == [100, 100]
    assert "obfuscated" in refusal(package(solid(1, rough, 'pa:modelresolution="obfuscated"'), item(1)))
    assert "low resolution" in Built(package(solid(1, rough, 'pa:modelresolution="lowres"'), item(1))).warnings


@pytest.mark.parametrize(("operation", "area"), [("difference", 80), ("union", 104), ("intersection", 8)])
def test_booleans(operation, area):
    objects = solid(1, CUBE) + solid(2, block(0, 0, 4, 4)) + boolean(3, 1, operation, (2, 6, 3), (2, 8, 3, 0))
    objects += boolean(4, 3, "difference", (2, -2, -2))
    built = Built(package(objects, item(4) + item(1, 20), 'requiredextensions="bo"'))
    assert built.areas() == [100 + area] * 2


def test_items_that_overlap_become_one_solid():
    built = Built(package(solid(1, CUBE), item(1) + item(1, 30) + item(1, 5, 5) + item(1, 10, 10) + item(1)))
    assert built.areas() == [350, 350]
    assert len(built.loops(0)) == 2
    assert built.names == ["a 1", "a 2"]
    assert "item 3" in built.warnings


def test_items_that_nest_or_touch_stay_parts():
    frame = block(0, 0, 10, 1) + block(0, 0, 1, 10)
    built = Built(package(solid(1, frame) + solid(2, block(0, 0, 4, 4)), item(1) + item(2, 1, 1) + item(2, 5, 1)))
    assert built.names == ["a 1", "a 2", "a 3"]
    assert len(built.loops(0)) == 3


def test_an_overlap_in_one_layer_of_many_is_exposed_once():
    spur = block(0, 0, 1, 1, 0, 100) + block(0, 0, 4, 1, 50.5, 51)
    built = Built(package(solid(1, spur) + solid(2, block(2, 0, 6, 1, 0, 100)), item(1) + item(2)))
    assert built.areas()[100:103] == [5, 6, 5]


def test_an_item_thinner_than_a_layer():
    assert (
        Built(package(solid(1, CUBE) + solid(2, block(20, 0, 30, 10, 0, 0.1)), item(2) + item(1))).areas() == [100] * 2
    )


def test_components_unite_and_may_share_a_surface():
    mirrored = reference("component", 1, 15, linear="-1 0 0 0 1 0 0 0 1")
    assert Built(package(solid(1, CUBE) + group(2, 1, mirrored), item(2))).areas() == [150, 150]
    assert Built(package(solid(1, CUBE[:5]) + solid(2, CUBE[5:]) + group(3, 1, 2), item(3))).areas() == [100, 100]


def test_copies_are_scaled_after_they_are_placed():
    built = Built(package(solid(1, CUBE), item(1, 1) + item(1, 20, 3, 0.5)), scale=[2, 1, 2])
    assert built.areas() == [200, 200, 400, 400, 200, 200]
    assert built.section(5).bounds == pytest.approx((40, 3, 60, 13))


def test_references_are_limited():
    doubling = "".join(group(n, n - 1, n - 1) for n in range(2, 40))
    assert "limit" in refusal(package(solid(1, CUBE) + doubling, item(39)))
    assert "nested" in refusal(package(group(1, 1), item(1)))
    assert "nested" in refusal(package(boolean(1, 1, "union"), item(1)))
    assert "beyond the limit" in refusal(package(solid(1, CUBE), item(1) + item(1, 1e7)))


def test_negative_volumes_are_subtracted():
    built = Built(package(solid(1, CUBE + CUTTER), item(1), members=prusa("ModelPart", "NegativeVolume")))
    assert (built.areas(), built.warnings) == ([50, 50], "")
    members = {"3D/o.model": model(solid(1, CUBE) + solid(2, CUTTER, 'type="other"'))}
    parts = [reference("component", number, attributes='p:path="/3D/o.model"') for number in (1, 2)]
    members |= bambu(3, [(1, "normal_part"), (2, "negative_part")])
    assert Built(package(group(3, *parts), item(3) + item(3, 7), members=members)).areas() == [100, 100]


def test_a_negative_volume_cuts_only_the_parts_before_it():
    members = prusa("ModelPart", "NegativeVolume", "ModelPart")
    built = Built(package(solid(1, CUBE + CUTTER + block(7, 0, 9, 2)), item(1), members=members))
    assert built.areas() == [54, 54]
    assert "v2" in built.warnings


def test_a_cutter_may_share_the_mesh_of_a_part():
    members = bambu(2, [(1, "normal_part"), (1, "negative_part")])
    objects = solid(1, CUBE) + group(2, 1, reference("component", 1, 7))
    assert Built(package(objects, item(2), members=members)).areas() == [70, 70]


@pytest.mark.parametrize(
    ("word", "in_prusa", "in_bambu", "in_cura"),
    [
        ("modifier", "ParameterModifier", "modifier_part", "infill_mesh"),
        ("blocker", "SupportBlocker", "support_blocker", "anti_overhang_mesh"),
        ("left out", "SupportEnforcer", "support_enforcer", "cutting_mesh"),
    ],
)
def test_modifiers_are_not_solid(word, in_prusa, in_bambu, in_cura):
    setting = f'<metadatagroup><metadata name="cura:{in_cura}">True</metadata></metadatagroup>'
    parts = bambu(3, [(1, "normal_part"), (2, in_bambu)])
    for objects, build, members in [
        (solid(1, CUBE + CUTTER), item(1), prusa("ModelPart", in_prusa)),
        (solid(1, CUBE) + solid(2, CUTTER) + group(3, 1, 2), item(3), parts),
        (solid(1, CUBE) + solid(2, CUTTER, more=setting), item(1) + item(2), {}),
    ]:
        built = Built(package(objects, build, members=members))
        assert built.areas() == [100, 100]
        assert word in built.warnings


def test_projects_that_cannot_be_followed_say_so():
    assert "only 12" in refusal(package(solid(1, CUBE), item(1), members=prusa("ModelPart", "NegativeVolume")))
    members = bambu(2, [(1, "normal_part"), (7, "negative_part")])
    assert "matches nothing" in Built(package(solid(1, CUBE) + group(2, 1), item(2), members=members)).warnings


def test_unprintable_items_and_several_plates():
    plate = '<plate><model_instance><metadata key="object_id" value="1"/></model_instance></plate>'
    build = item(1, attributes='printable="1"') + item(1, 20, attributes='printable="0"') + item(1, 300)
    built = Built(package(solid(1, CUBE), build, members=bambu(1, [(1, "normal_part")], plate * 2)))
    assert built.areas() == [200, 200]
    assert "item 2" in built.warnings
    assert "2 plates" in built.warnings


@pytest.mark.parametrize("name", ["box_sliced", "torus_sliced"])
def test_real_slices(shared, name):
    burin("hatch", shared / "data" / "3mf-samples" / f"{name}.3mf", "-o", "plan.h5", "--layers", "1:5")
    burin("check", "plan.h5")


def test_an_inward_shell_that_passes_through_a_model_is_subtracted():
    built = Built(package(solid(1, CUBE + [face[::-1] for face in block(3, 3, 7, 7, 0, 2)]), item(1)))
    assert built.areas() == [84, 84, 0, 0]
    assert "subtracted" in built.warnings


def test_a_component_in_the_air_is_named():
    objects = solid(1, CUBE) + solid(2, block(20, 0, 30, 10, 2, 3)) + group(3, 1, 2)
    assert "(20.000, 0.000) in layer 5" in Built(package(objects, item(3))).warnings
