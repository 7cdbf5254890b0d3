"""The site's other VOC sources, and the whole inventory (Allegato H, appendix A)."""
