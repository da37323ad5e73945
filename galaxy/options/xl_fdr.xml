<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($fdr) not in ('', 'None', '0.01')
            --fdr='$fdr'
        #end if
        #if str($level) not in ('', 'None', 'residue-pair')
            --level='$level'
        #end if
        #if str($filters.min_csms) not in ('', 'None', '1')
            --min-csms='$filters.min_csms'
        #end if
        #if str($filters.min_distance) not in ('', 'None', '0')
            --min-distance='$filters.min_distance'
        #end if
        #if str($filters.min_peptide_length) not in ('', 'None', '1')
            --min-peptide-length='$filters.min_peptide_length'
        #end if
        #if not $filters.keep_adjacent
            $filters.keep_adjacent
        #end if
        #if not $estimate.separate_classes
            $estimate.separate_classes
        #end if
        #if str($estimate.estimator) not in ('', 'None', 'td-dd')
            --estimator='$estimate.estimator'
        #end if
        #if str($estimate.counting) not in ('', 'None', 'auto')
            --counting='$estimate.counting'
        #end if
        #if not $estimate.site_errors
            $estimate.site_errors
        #end if
        #if str($estimate.ranking) not in ('', 'None', 'auto')
            --ranking='$estimate.ranking'
        #end if
        #for $entry in $estimate.more_features
            --features='$entry.text'
        #end for
        #if str($estimate.combine) not in ('', 'None', 'best')
            --combine='$estimate.combine'
        #end if
        #if $estimate.number_runs
            $estimate.number_runs
        #end if
    ]]></token>
    <xml name="common_options">
        <param argument="--fdr" type="float" min="0" max="1" value="0.01" label="False discovery rate" help="As a fraction: 0.01 is 1%."/>
        <param argument="--level" type="select" label="Hold that rate up to" help="Choose the level that you will report. A match must pass that level and all before it.">
            <option value="csm">Spectrum matches (CSMs)</option>
            <option value="peptide-pair">Peptide pairs</option>
            <option value="residue-pair" selected="true">Residue pairs</option>
            <option value="protein-pair">Protein pairs</option>
        </param>
    </xml>
    <xml name="option_sections">
        <section name="filters" title="Filters, applied to targets and decoys alike">
            <param argument="--min-csms" type="integer" min="1" value="1" label="Fewest matches for a residue pair"/>
            <param argument="--min-distance" type="integer" min="0" value="0" label="Fewest residues between the ends of a link within one protein"/>
            <param argument="--min-peptide-length" type="integer" min="1" value="1" label="Fewest residues in each peptide"/>
            <param argument="--keep-adjacent" type="boolean" truevalue="--keep-adjacent" falsevalue="--no-keep-adjacent" checked="true" label="Keep pairs of neighbouring peptides" help="They weigh the same as one longer peptide with a mono-link."/>
        </section>
        <section name="estimate" title="How the error is estimated">
            <param argument="--separate-classes" type="boolean" truevalue="--separate-classes" falsevalue="--no-separate-classes" checked="true" label="Estimate links within and between proteins apart" help="Random matches mostly fall between proteins, so a pooled estimate is too kind to those links."/>
            <param argument="--estimator" type="select" label="Formula" help="T is a target peptide and D a decoy.">
                <option value="td-dd" selected="true">(TD - DD) / TT</option>
                <option value="maxlynx">(TD + DD) / TT, as in MaxLynx</option>
            </param>
            <param argument="--counting" type="select" label="Where decoys are too few to count on">
                <option value="auto" selected="true">Guard the estimate if the table and formula allow</option>
                <option value="guarded">Raise the estimate (guarded)</option>
                <option value="plain">Count them as they are</option>
            </param>
            <param argument="--site-errors" type="boolean" truevalue="--site-errors" falsevalue="--no-site-errors" checked="true" label="Count a link on the wrong residue as false" help="Only with a guarded estimate."/>
            <param argument="--ranking" type="select" label="Sort matches by">
                <option value="auto" selected="true">Choose automatically</option>
                <option value="score">The search's score</option>
                <option value="weaker-partial">The weaker peptide's score</option>
                <option value="learned">A score learned from these data</option>
                <option value="maxlynx">MaxLynx's error probability</option>
            </param>
            <repeat name="more_features" title="Further column for the learned score">
                <param name="text" argument="--features" type="text" optional="false" label="Further column for the learned score" help="The name of a numeric column.">
                    <expand macro="quotable"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <param argument="--combine" type="select" label="Score of a pair with several matches">
                <option value="best" selected="true">That of the best match</option>
                <option value="squares">Root of the summed squares, as in xiFDR</option>
            </param>
            <param argument="--number-runs" type="boolean" truevalue="--number-runs" falsevalue="--no-number-runs" checked="false" label="Number different runs that have the same name" help="Later ones get _2, _3 and so on. Otherwise such runs are refused."/>
        </section>
    </xml>
</macros>
