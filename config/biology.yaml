# yaml-language-server: $schema=schema.json
# The two of the paper's four biological data sets that can be downloaded. Those of Xi et al. (2014)
# and Jarvis et al. (2014) are not included. A path can stand in the place of each URL.
version: 1
run: biology
title: The paper's biological data
seed: 1

real_data:
  # Wickett et al. (2014), PNAS 111:E4859: 103 plants and 424 genes. The species tree is inferred.
  1kp:
    paper_dataset: 1kp
    gene_trees:
      url: https://raw.githubusercontent.com/smirarab/ASTRAL/068a4b2497f61c866c4727bfbfd78b4361ba27c8/main/test_data/1KP-genetrees.tre
      sha256: aea3dd508aa97267cc1f8bb329d3346dd5295436a91dd467057362284a007eb6
    outgroup: [Uronema_sp, Nephroselmis_pyriformis, Pyramimonas_parkeae, Monomastix_opisthostigma]
    sites: 700  # assumed, since the trees come without their alignments; the fit tests it
    normalizations: [pooled, gene]

  # Prum et al. (2015), Nature 526:569: 198 birds, two crocodilians and 259 genes, with their tree.
  prum2015:
    paper_dataset: prum2015
    gene_trees:
      url: https://raw.githubusercontent.com/carolinafishes/Prum_et_al_2015/43d460f95c7c339fe5f5533693ff90d95d5ba6b3/Trees/RAxML-GeneTrees/RAxML_bipartitions.zip
      sha256: 4fc93721b50c66a6f23e31c3f5001ac56bcdc258d5c6a993a88e17ce8468f464
    species_tree:
      url: https://raw.githubusercontent.com/carolinafishes/Prum_et_al_2015/43d460f95c7c339fe5f5533693ff90d95d5ba6b3/Trees/Species_Trees/ASTRAL/UNBINNED/ASTRAL.tre
      sha256: 9eb36ecd80beef9c6394b364123189c7efddcc4fe9f9ab805e3b4d02dd044abd
    outgroup: [I0461_HERP_15451_Alligatoridae_Caiman_croccodilus, I0460_HERP_14722_Crocodylidae_Crocodylus_porosus]
    sites: 1524  # the mean: their concatenation has 394,684
    normalizations: [pooled, gene]
