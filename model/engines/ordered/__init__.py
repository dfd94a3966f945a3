"""The engines that take patterns by logistic weight: the paper's, and its heirs."""
