"""Compiled forms of the built-in rules, which the tests compare with the literal ones.

Each rule reads a block's dot product with one pattern of pixels, called the block's *sum*, and
writes by adding a multiple of that pattern. So no transform is ever carried out. Under QIM and STDM
the key may *flip* a block, which negates every second term of its pattern.
"""
