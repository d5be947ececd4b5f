from explorer import load


def test_a_spec_copied_with_its_markdown_fence(small, saved, problems):
    assert load(saved(f"```yaml\n{small}```\n")).nodes["vm"].mtbf == 2160
    assert problems(f"```yaml\n{small.replace('90d', '90')}```")[0].line == 4
