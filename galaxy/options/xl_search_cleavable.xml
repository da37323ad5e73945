<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($precursor_tolerance) not in ('', 'None', '10ppm')
            --precursor-tolerance='$precursor_tolerance'
        #end if
        #if str($fragment_tolerance) not in ('', 'None')
            --fragment-tolerance='$fragment_tolerance'
        #end if
        #if str($precursors.min_charge) not in ('', 'None', '2')
            --min-charge='$precursors.min_charge'
        #end if
        #if str($precursors.max_charge) not in ('', 'None', '8')
            --max-charge='$precursors.max_charge'
        #end if
        #if $precursors.isotope_errors
            #for $choice in $precursors.isotope_errors
                --isotope-errors='$choice'
            #end for
        #end if
        #if $precursors.override_charge
            $precursors.override_charge
        #end if
        #if not $precursors.check_charge
            $precursors.check_charge
        #end if
        #if not $precursors.recalibrate
            $precursors.recalibrate
        #end if
        #if not $precursors.adducts
            $precursors.adducts
        #end if
        #if not $precursors.etd
            $precursors.etd
        #end if
        #if str($precursors.shard) not in ('', 'None')
            --shard='$precursors.shard'
        #end if
        #if $products.within_proteins
            $products.within_proteins
        #end if
        #if not $products.noncovalent
            $products.noncovalent
        #end if
        #if not $products.looplinks
            $products.looplinks
        #end if
        #if not $products.second_look
            $products.second_look
        #end if
        #if str($products.max_monolinks) not in ('', 'None', '1')
            --max-monolinks='$products.max_monolinks'
        #end if
        #if str($products.max_loop_monolinks) not in ('', 'None', '0')
            --max-loop-monolinks='$products.max_loop_monolinks'
        #end if
        #if str($products.max_pair_monolinks) not in ('', 'None', '0')
            --max-pair-monolinks='$products.max_pair_monolinks'
        #end if
        #if str($products.max_pair_looplinks) not in ('', 'None', '0')
            --max-pair-looplinks='$products.max_pair_looplinks'
        #end if
        #if str($scoring.ranking) not in ('', 'None', 'evidence')
            --ranking='$scoring.ranking'
        #end if
        #if str($scoring.candidates) not in ('', 'None', '12')
            --candidates='$scoring.candidates'
        #end if
        #if str($scoring.ions) != 'b,y'
            --ions=none
            #if $scoring.ions
                #for $choice in $scoring.ions
                    --ions='$choice'
                #end for
            #end if
        #end if
        #if str($scoring.etd_ions) != 'c,z'
            --etd-ions=none
            #if $scoring.etd_ions
                #for $choice in $scoring.etd_ions
                    --etd-ions='$choice'
                #end for
            #end if
        #end if
        #if $scoring.losses
            #for $choice in $scoring.losses
                --losses='$choice'
            #end for
        #end if
        #if str($scoring.fragment_charges) not in ('', 'None')
            --fragment-charges='$scoring.fragment_charges'
        #end if
        #if str($scoring.min_matches) not in ('', 'None', '1')
            --min-matches='$scoring.min_matches'
        #end if
        #if str($scoring.min_partial_score) not in ('', 'None', '2.0')
            --min-partial-score='$scoring.min_partial_score'
        #end if
        #if str($scoring.min_pair_length) not in ('', 'None', '0')
            --min-pair-length='$scoring.min_pair_length'
        #end if
        #if str($scoring.min_crosslink_score) not in ('', 'None', '0.0')
            --min-crosslink-score='$scoring.min_crosslink_score'
        #end if
        #if str($scoring.min_single_score) not in ('', 'None', '0.0')
            --min-single-score='$scoring.min_single_score'
        #end if
        #if str($scoring.score_floor) not in ('', 'None')
            --score-floor='$scoring.score_floor'
        #end if
        #if str($cleavage.strategies) != 'strict,top-intensity,relaxed'
            --strategies=none
            #if $cleavage.strategies
                #for $choice in $cleavage.strategies
                    --strategies='$choice'
                #end for
            #end if
        #end if
        #if str($cleavage.strategy_mode) not in ('', 'None', 'union')
            --strategy-mode='$cleavage.strategy_mode'
        #end if
        #if str($cleavage.top_peaks) not in ('', 'None', '3')
            --top-peaks='$cleavage.top_peaks'
        #end if
        #if str($cleavage.min_signature_mass) not in ('', 'None', '400.0')
            --min-signature-mass='$cleavage.min_signature_mass'
        #end if
        #if not $cleavage.fallback
            $cleavage.fallback
        #end if
        #if not $cleavage.ms3
            $cleavage.ms3
        #end if
        #if $cleavage.ms3_only
            $cleavage.ms3_only
        #end if
        #if str($cleavage.ms3_tolerance) not in ('', 'None', '0.6Da')
            --ms3-tolerance='$cleavage.ms3_tolerance'
        #end if
        #if str($further.index_cache) not in ('', 'None', '8.0')
            --index-cache='$further.index_cache'
        #end if
    ]]></token>
    <xml name="common_options">
        <param argument="--precursor-tolerance" type="text" value="10ppm" label="Precursor tolerance" help="With its unit. It applies after recalibration.">
            <expand macro="tolerance_validator"/>
        </param>
        <param argument="--fragment-tolerance" type="text" optional="true" label="Fragment tolerance" help="With its unit. If left empty: 20ppm; 30ppm where the file names a TOF, and 0.5Da where it names an ion trap.">
            <expand macro="tolerance_validator"/>
        </param>
    </xml>
    <xml name="option_sections">
        <section name="precursors" title="Precursors and spectra">
            <param argument="--min-charge" type="integer" min="1" max="12" value="2" label="Lowest precursor charge"/>
            <param argument="--max-charge" type="integer" min="1" max="12" value="8" label="Highest precursor charge"/>
            <param argument="--isotope-errors" type="select" multiple="true" optional="true" label="Isotope errors" help="The instrument often takes a later isotope peak of a heavy ion for the first. If left empty: 0,1,2; also 3 above 3.9 kDa and 4 above 5.2 kDa.">
                <option value="-2">-2</option>
                <option value="-1">-1</option>
                <option value="0">0</option>
                <option value="1">1</option>
                <option value="2">2</option>
                <option value="3">3</option>
                <option value="4">4</option>
                <option value="5">5</option>
                <option value="6">6</option>
            </param>
            <param argument="--override-charge" type="boolean" truevalue="--override-charge" falsevalue="--no-override-charge" checked="false" label="Try every charge, whatever the file says"/>
            <param argument="--check-charge" type="boolean" truevalue="--check-charge" falsevalue="--no-check-charge" checked="true" label="Try higher charges if fragments are heavier than the precursor"/>
            <param argument="--recalibrate" type="boolean" truevalue="--recalibrate" falsevalue="--no-recalibrate" checked="true" label="Recalibrate masses" help="A quick first search measures the instrument's error."/>
            <param argument="--adducts" type="boolean" truevalue="--adducts" falsevalue="--no-adducts" checked="true" label="Try precursors that carry a metal" help="Such as sodium or iron. This is part of the second look."/>
            <param argument="--etd" type="boolean" truevalue="--etd" falsevalue="--no-etd" checked="true" label="Use ETD and EThcD spectra"/>
            <param argument="--shard" type="text" optional="true" label="Search only a part of the run" help="2/5 is the second of five parts. XLFDR then needs all five tables.">
                <expand macro="shard_validator"/>
            </param>
        </section>
        <section name="products" title="Reaction products">
            <param argument="--within-proteins" type="boolean" truevalue="--within-proteins" falsevalue="--no-within-proteins" checked="false" label="Pair only peptides of the same protein"/>
            <param argument="--noncovalent" type="boolean" truevalue="--noncovalent" falsevalue="--no-noncovalent" checked="true" label="Consider peptides that only stick together" help="Such pairs can otherwise pass for cross-links."/>
            <param argument="--looplinks" type="boolean" truevalue="--looplinks" falsevalue="--no-looplinks" checked="true" label="Search loop links" help="Both ends of the linker sit on one peptide."/>
            <param argument="--second-look" type="boolean" truevalue="--second-look" falsevalue="--no-second-look" checked="true" label="Take a second look where only one peptide is clear" help="It tries side sites, short or unknown partners, one unexpected modification, ragged ends and isotope labels."/>
            <param argument="--max-monolinks" type="integer" min="0" max="4" value="1" label="Most mono-links on a single peptide" help="A mono-link, or dead end, is a linker with only one end on a protein."/>
            <param argument="--max-loop-monolinks" type="integer" min="0" max="3" value="0" label="Most mono-links on a loop-linked peptide"/>
            <param argument="--max-pair-monolinks" type="integer" min="0" max="3" value="0" label="Most mono-links on a cross-linked pair"/>
            <param argument="--max-pair-looplinks" type="integer" min="0" max="2" value="0" label="Most loop links on a cross-linked pair"/>
        </section>
        <section name="scoring" title="Scores and filters">
            <param argument="--ranking" type="select" label="Score that picks the best match">
                <option value="evidence" selected="true">Evidence (log odds)</option>
                <option value="andromeda">Andromeda, as in MaxLynx</option>
                <option value="match-odds">Match-odds, as in OpenPepXL</option>
            </param>
            <param argument="--candidates" type="integer" min="1" max="200" value="12" label="Pairs to rank for each spectrum"/>
            <param argument="--ions" type="select" multiple="true" optional="true" label="Ion series of CID and HCD spectra">
                <option value="a">a</option>
                <option value="b" selected="true">b</option>
                <option value="c">c</option>
                <option value="x">x</option>
                <option value="y" selected="true">y</option>
                <option value="z">z</option>
            </param>
            <param argument="--etd-ions" type="select" multiple="true" optional="true" label="Ion series of ETD spectra" help="EThcD spectra get both sets.">
                <option value="a">a</option>
                <option value="b">b</option>
                <option value="c" selected="true">c</option>
                <option value="x">x</option>
                <option value="y">y</option>
                <option value="z" selected="true">z</option>
            </param>
            <param argument="--losses" type="select" multiple="true" optional="true" label="Neutral losses in the Andromeda score">
                <option value="water">water</option>
                <option value="ammonia">ammonia</option>
            </param>
            <param argument="--fragment-charges" type="integer" min="1" max="12" optional="true" label="Highest charge tried for a fragment whose charge is unknown" help="For the Andromeda score. If left empty: 1; 3 for an ion trap."/>
            <param argument="--min-matches" type="integer" min="0" value="1" label="Fewest matched ions for each peptide of a pair"/>
            <param argument="--min-partial-score" type="float" min="0" value="2.0" label="Lowest Andromeda score for each peptide of a pair"/>
            <param argument="--min-pair-length" type="integer" min="0" value="0" label="Fewest residues in each peptide of a pair"/>
            <param argument="--min-crosslink-score" type="float" min="0" value="0.0" label="Lowest Andromeda score of a pair"/>
            <param argument="--min-single-score" type="float" min="0" value="0.0" label="Lowest Andromeda score of a single peptide"/>
            <param argument="--score-floor" type="float" min="0" optional="true" label="Andromeda score above which every pair is found" help="A weaker pair is found only if one of its peptides stands out. A lower floor takes more time. If left empty: it rises with the number of peptides."/>
        </section>
        <section name="cleavage" title="Signature peaks and MS3">
            <param argument="--strategies" type="select" multiple="true" optional="true" label="Ways to read peptide masses from signature peaks">
                <option value="strict" selected="true">strict</option>
                <option value="top-intensity" selected="true">top-intensity</option>
                <option value="relaxed" selected="true">relaxed</option>
            </param>
            <param argument="--strategy-mode" type="select" label="How to combine them">
                <option value="union" selected="true">Try all, as XlinkX does</option>
                <option value="ordered">Stop at the first that gives a pair, as MaxLynx does</option>
            </param>
            <param argument="--top-peaks" type="integer" min="1" max="50" value="3" label="Most intense peaks that top-intensity tries"/>
            <param argument="--min-signature-mass" type="float" min="0" value="400.0" label="Lightest peptide that a signature peak may stand for (Da)"/>
            <param argument="--fallback" type="boolean" truevalue="--fallback" falsevalue="--no-fallback" checked="true" label="Search all pairs where no signature gives a convincing one"/>
            <param argument="--ms3" type="boolean" truevalue="--ms3" falsevalue="--no-ms3" checked="true" label="Use MS3 spectra"/>
            <param argument="--ms3-only" type="boolean" truevalue="--ms3-only" falsevalue="--no-ms3-only" checked="false" label="Use the fragments of MS3 spectra alone"/>
            <param argument="--ms3-tolerance" type="text" value="0.6Da" label="Fragment tolerance of ion-trap MS3 spectra">
                <expand macro="tolerance_validator"/>
            </param>
        </section>
        <section name="further" title="Further options">
            <param argument="--index-cache" type="float" min="0" value="8.0" label="Disk space in GB for keeping the indexes of large peptide tables, so that later searches need not build them again; 0 keeps none"/>
        </section>
    </xml>
</macros>
