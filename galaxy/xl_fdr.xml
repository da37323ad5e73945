<tool id="xlchain_xl_fdr" name="XLFDR" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>estimates the false discovery rate of cross-links</description>
    <macros>
        <import>macros.xml</import>
        <import>options/xl_fdr.xml</import>
    </macros>
    <expand macro="requirements"/>
    <version_command>XLFDR --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        XLFDR
        #for $table in $csms
            '$table'
        #end for
        #if $contaminants
            #for $listed in $contaminants
                --contaminants='$listed'
            #end for
        #end if
        @OPTIONS@
        --output='$output'
    ]]></command>
    <inputs>
        <param name="csms" type="data" format="@RESULT_FORMATS@" multiple="true" label="CSM tables" help="All runs of the experiment, with their decoys. A collection is taken as a whole."/>
        <param argument="--contaminants" type="data" format="@FASTA_FORMATS@" multiple="true" optional="true" label="Contaminants" help="Their matches are marked. Not needed if DigestXL had them."/>
        <expand macro="common_options"/>
        <expand macro="option_sections"/>
    </inputs>
    <outputs>
        <data name="output" format="tabular" label="${tool.name} on ${on_string}: CSMs with q-values"/>
    </outputs>
    <tests>
        <!-- The form's defaults -->
        <test expect_num_outputs="1">
            <param name="csms" value="dss_1.csms.tsv,dss_2.csms.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular" file="dss.scored.tsv">
                <assert_contents>
                    <has_text text="q_residue_pair"/>
                    <has_line_matching expression="dss_1\tscan=173\t.*\tself\t.*\ttrue\tfalse"/>
                    <has_line_matching expression="dss_2\tscan=163\t.*\tself\t.*\ttrue\tfalse"/>
                </assert_contents>
            </output>
        </test>
        <!-- The wrong table fails the job, and says why -->
        <test expect_failure="true" expect_exit_code="1">
            <param name="csms" value="dss.peptides.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="xlchain-peptides"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

A search gives a best match for nearly every spectrum, and many of those are wrong. XLFDR counts how often decoys won,
estimates the share of wrong matches above each score, and marks those that pass your false discovery rate (FDR).

**Give it all runs at once.** True links repeat from run to run and false ones do not, so lists that were filtered one
by one add up to a higher error than you asked for.

**Which level**

For the same reason, 1% false spectrum matches can mean many more false residue pairs, and more false protein pairs
still. Choose residue pairs for structural modelling, and protein pairs for an interaction network.

**Inputs**

Tables from XLSearchNC or XLSearchCleavable, or another engine's pepXML, mzIdentML or MaxLynx result with its decoys.

**Output**

One table with all rows, decoys and rejected matches included. XLExport turns it into the list of accepted links. Read
the warnings in the dataset's information: a small experiment may have too few links to measure a 1% error.

============================ ===========================================================
Added column                 Meaning
============================ ===========================================================
link_class                   self (within one protein or its copies) or between
pep                          the probability that this match is wrong
q_csm to q_protein_pair      the lowest FDR at which the row passes each level
accepted                     whether it passes your FDR; true also for decoys that do
============================ ===========================================================

@FILTER_HELP@

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations">
        <citation type="doi">10.1021/acs.analchem.6b03745</citation>
        <expand macro="cite_maxlynx"/>
    </expand>
</tool>
