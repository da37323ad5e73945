<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($format) not in ('', 'None', 'csms')
            --format='$format'
        #end if
        #if $all
            $all
        #end if
        #if $product
            #for $choice in $product
                --product='$choice'
            #end for
        #end if
        #for $entry in $restraints.more_stoichiometry
            --stoichiometry='$entry.text'
        #end for
        #if str($restraints.self_links) not in ('', 'None', 'either')
            --self-links='$restraints.self_links'
        #end if
        #if str($report.max_spectra) not in ('', 'None', '2000')
            --max-spectra='$report.max_spectra'
        #end if
        #if str($report.max_peaks) not in ('', 'None', '300')
            --max-peaks='$report.max_peaks'
        #end if
        #if str($report.annotation_tolerance) not in ('', 'None')
            --annotation-tolerance='$report.annotation_tolerance'
        #end if
        #if $further.hide_contaminants
            $further.hide_contaminants
        #end if
    ]]></token>
    <xml name="common_options">
        <param argument="--format" type="select" label="What to write">
            <option value="csms" selected="true">Table of spectrum matches (CSMs)</option>
            <option value="peptide-pairs">Table of peptide pairs</option>
            <option value="residue-pairs">Table of residue pairs</option>
            <option value="protein-pairs">Table of protein pairs</option>
            <option value="monolinks">Table of mono-links</option>
            <option value="mzid">mzIdentML 1.3, for PRIDE</option>
            <option value="mzid-1.2">mzIdentML 1.2</option>
            <option value="pepxml">pepXML</option>
            <option value="xiview">CSV for xiVIEW</option>
            <option value="xifdr">CSV for xiFDR</option>
            <option value="maxlynx">MaxLynx table</option>
            <option value="xquest">xQuest XML</option>
            <option value="skyline">Spectrum list for Skyline</option>
            <option value="multiqc">Counts for MultiQC</option>
            <option value="pymol">PyMOL script</option>
            <option value="chimerax">ChimeraX script</option>
            <option value="alphalink">Restraints for AlphaLink2</option>
            <option value="boltz">Input for Boltz-2</option>
            <option value="chai">Restraints for Chai-1</option>
            <option value="af3x">Input for AF3x</option>
            <option value="haddock">Restraints for HADDOCK</option>
            <option value="disvis">Restraints for DisVis</option>
            <option value="quantities">Table of quantities</option>
            <option value="msstats">CSV for MSstats</option>
            <option value="html">HTML report</option>
        </param>
        <param argument="--all" type="boolean" truevalue="--all" falsevalue="--no-all" checked="false" label="Include decoys and rejected matches" help="mzIdentML and xiFDR files always hold them."/>
        <param argument="--product" type="select" multiple="true" optional="true" label="Write only these products" help="If left empty: cross-links in tables of pairs, xiview, scripts and restraints; elsewhere every kind that the format can hold.">
            <option value="crosslink">Cross-links</option>
            <option value="noncovalent">Non-covalent pairs</option>
            <option value="looplink">Loop links</option>
            <option value="monolink">Mono-links</option>
            <option value="linear">Linear peptides</option>
            <option value="unknownpartner">unknownpartner</option>
        </param>
    </xml>
    <xml name="option_sections">
        <section name="restraints" title="The complex, for restraints">
            <repeat name="more_stoichiometry" title="Protein and its copies">
                <param name="text" argument="--stoichiometry" type="text" optional="false" label="Protein and its copies" help="An accession, entry name or gene, as in rplA:2. A number alone holds for every linked protein. If left empty: one copy of each linked protein.">
                    <expand macro="quotable"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <param argument="--self-links" type="select" label="A protein's links to itself lie">
                <option value="either" selected="true">Within a chain or between copies</option>
                <option value="within">Within a chain</option>
                <option value="between">Between copies</option>
            </param>
        </section>
        <section name="report" title="Spectra in the HTML report">
            <param argument="--max-spectra" type="integer" min="0" value="2000" label="Most matches whose spectra are shown" help="Each link's best match comes first."/>
            <param argument="--max-peaks" type="integer" min="0" value="300" label="Most unmatched peaks in a spectrum"/>
            <param argument="--annotation-tolerance" type="text" optional="true" label="Fragment tolerance for labelling peaks" help="With its unit. If left empty: the search's; else 0.5Da for an ion trap and 20ppm for the rest.">
                <expand macro="tolerance_validator"/>
            </param>
        </section>
        <section name="further" title="Further options">
            <param argument="--hide-contaminants" type="boolean" truevalue="--hide-contaminants" falsevalue="--no-hide-contaminants" checked="false" label="Leave matches to contaminants out of the report's counts, figures and tables"/>
        </section>
    </xml>
</macros>
