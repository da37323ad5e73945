<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($level) not in ('', 'None', 'residue-pair')
            --level='$level'
        #end if
        #if str($product) != 'crosslink'
            --product=none
            #if $product
                #for $choice in $product
                    --product='$choice'
                #end for
            #end if
        #end if
        #for $entry in $more_control
            --control='$entry.text'
        #end for
        #if str($format) not in ('', 'None', 'tsv')
            --format='$format'
        #end if
        #if not $advanced.transfer
            $advanced.transfer
        #end if
        #if str($advanced.transfer_fdr) not in ('', 'None', '0.01')
            --transfer-fdr='$advanced.transfer_fdr'
        #end if
        #if str($advanced.normalise) not in ('', 'None', 'auto')
            --normalise='$advanced.normalise'
        #end if
        #if str($advanced.reporter_tolerance) not in ('', 'None', '0.003Da')
            --reporter-tolerance='$advanced.reporter_tolerance'
        #end if
        #if str($advanced.reporter_scans) not in ('', 'None', 'auto')
            --reporter-scans='$advanced.reporter_scans'
        #end if
    ]]></token>
    <xml name="common_options">
        <param argument="--level" type="select" label="One row for each">
            <option value="residue-pair" selected="true">Residue pair</option>
            <option value="peptide-pair">Peptide pair</option>
            <option value="ion">Ion</option>
            <option value="protein">Protein, from its linear peptides</option>
        </param>
        <param argument="--product" type="select" multiple="true" optional="true" label="Products to list">
            <option value="crosslink" selected="true">Cross-links</option>
            <option value="looplink">Loop links</option>
            <option value="monolink">Mono-links</option>
            <option value="linear">Linear peptides</option>
        </param>
        <repeat name="more_control" title="Control condition">
            <param name="text" argument="--control" type="text" optional="false" label="Control condition" help="The others are compared with it. If left empty: the first condition in the design.">
                <expand macro="quotable"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--format" type="select" label="Output format">
            <option value="tsv" selected="true">Table</option>
            <option value="json">JSON, for XLExport's report and MSstats</option>
        </param>
    </xml>
    <xml name="option_sections">
        <section name="advanced" title="Transfers, normalisation and TMT">
            <param argument="--transfer" type="boolean" truevalue="--transfer" falsevalue="--no-transfer" checked="true" label="Look for an ion in the runs that did not identify it" help="Also called match between runs."/>
            <param argument="--transfer-fdr" type="float" min="0" max="1" value="0.01" label="Share of wrong transfers to allow" help="As a fraction. It also applies to matching light and heavy forms."/>
            <param argument="--normalise" type="select" label="Normalise">
                <option value="auto" selected="true">Runs, and channels where linear peptides allow</option>
                <option value="runs">Runs only</option>
                <option value="channels">Runs and channels</option>
                <option value="none">Nothing</option>
            </param>
            <param argument="--reporter-tolerance" type="text" value="0.003Da" label="TMT reporter tolerance" help="With its unit.">
                <expand macro="tolerance_validator"/>
            </param>
            <param argument="--reporter-scans" type="select" label="Read TMT reporters from">
                <option value="auto" selected="true">MS3 scans if they have them, else MS2 scans</option>
                <option value="ms2">MS2 scans</option>
                <option value="ms3">MS3 scans</option>
            </param>
        </section>
    </xml>
</macros>
