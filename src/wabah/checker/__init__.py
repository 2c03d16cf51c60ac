"""The proof checker. It trusts only the model's expression trees and FLINT's polynomial arithmetic.

A theorem lists its own obligations, from the model's rates: identities, and signs. For each sign, a certificate gives
a witness: the same function, written so that its sign can be read off. The search for proofs may be as clever and as
wrong as it likes, for nothing is called proved until `verify` has accepted it.
"""
