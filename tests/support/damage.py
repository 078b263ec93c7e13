"""Seeded random damage to a file."""

_WORDS = (b"-1", b"0", b"1e308", b"nan", b"", b"-9999", b"2", b"0.5", b"\xff\xff\xff\x7f", b'"')


def damaged(content, random, places=None):
    """With a few bytes changed, a stretch lost or repeated, or its end cut off."""
    content = bytearray(content)
    places = places or range(len(content))
    for _ in range(random.choice((1, 1, 2, 5))):
        at, length = random.choice(places), random.choice((1, 2, 4, 40))
        match random.randrange(12):
            case 0:
                del content[at:]
            case 1:
                del content[at : at + length]
            case 2:
                content[at:at] = content[at : at + length]
            case 3 | 4:
                content[at : at + 1] = random.choice(_WORDS)
            case 5 | 6:
                content[at : at + 1] = random.choice(b"0123456789-.e").to_bytes()
            case 7 | 8:
                content[at : at + length] = random.choice((b"\0", b"\xff")) * length
            case _:
                content[at : at + 1] = random.randbytes(1)
    return bytes(content)
