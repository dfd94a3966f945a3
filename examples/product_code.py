"""Decodes noisy blocks of a product code through the exported Verilog, and through the model."""

import numpy as np

from orbgrand.model import Config, ProductCode, load_code, quantise
from orbgrand.sim import RtlDecoder, decode_product

CONFIG = Config(load_code("ebch:32,26"), soft_output=True, max_weight=20)
EBN0_DB, BLOCKS = 2.75, 8


def main() -> None:
    product, rng = ProductCode(CONFIG.code, CONFIG.code), np.random.default_rng(0)
    sent = product.encode(rng.integers(0, 2, (BLOCKS, product.k)))
    sigma = np.sqrt(product.n / product.k / (2 * 10 ** (EBN0_DB / 10)))
    llrs = quantise(1.0 - 2.0 * sent + sigma * rng.standard_normal(sent.shape), scale=12)

    verilog = decode_product(CONFIG, llrs, decoders=lambda config: RtlDecoder(config).decode)
    model = decode_product(CONFIG, llrs)
    if (verilog.words != model.words).any() or (verilog.passes != model.passes).any():
        raise SystemExit("the Verilog and the model differ")
    before, after = (((bits != sent).sum(axis=1)) for bits in (llrs < 0, verilog.words))
    for block, passes in enumerate(verilog.passes):
        print(f"block {block}, {passes} passes: wrong bits {before[block]} -> {after[block]}")


if __name__ == "__main__":
    main()
