<tool id="xlchain_xl_quant" name="XLQuant" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>quantifies cross-links and compares conditions</description>
    <macros>
        <import>macros.xml</import>
        <import>options/xl_quant.xml</import>
    </macros>
    <expand macro="requirements"/>
    <required_files>
        <include path="column_names.py"/>
    </required_files>
    <version_command>XLQuant --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        XLQuant
        '$csms'
        #if $features
            #for $run in $features
                --features='$run'
            #end for
        #end if
        #if $spectra
            #for $run in $spectra
                --spectra='$run'
            #end for
        #end if
        #if $design
            --design='$design'
        #end if
        @OPTIONS@
        --output='$output'

        #if $output.ext == 'tabular'
            && python '$__tool_directory__/column_names.py' '$output' > galaxy.json
        #end if
    ]]></command>
    <inputs>
        <param name="csms" type="data" format="@RESULT_FORMATS@" label="CSM table of all runs" help="From XLFDR."/>
        <param argument="--features" type="data" format="json,tabular,tsv,featurexml" multiple="true" optional="true" label="MS1 features of each run" help="From PeakRefine or FeatureFinderXL, in any order. If left empty: the table's own intensities, with no transfers."/>
        <param argument="--design" type="data" format="tabular,tsv,csv,txt" optional="true" label="Design table" help="The columns run, sample and condition, or an SDRF file. Without it, each run is a sample and nothing is compared."/>
        <param argument="--spectra" type="data" format="@SPECTRA_FORMATS@" multiple="true" optional="true" label="The spectra that were searched" help="Only for TMT reporters."/>
        <expand macro="common_options"/>
        <expand macro="option_sections"/>
    </inputs>
    <outputs>
        <data name="output" format="tabular" label="${tool.name} on ${on_string}: quantities">
            <change_format>
                <when input="format" value="json" format="json"/>
            </change_format>
        </data>
    </outputs>
    <tests>
        <!-- One sample of each condition gives fold changes, and no test -->
        <test expect_num_outputs="1">
            <param name="csms" value="dss.scored.tsv" ftype="tabular"/>
            <param name="features" value="dss_1.features.json,dss_2.features.json" ftype="json"/>
            <param name="design" value="design.txt" ftype="tabular"/>
            <repeat name="more_control">
                <param name="text" value="holo"/>
            </repeat>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text_matching expression="^proteins1\t.*\tintensity_apo1\tintensity_holo1\t.*\tlog2_fold_change_apo_vs_holo\t"/>
                    <has_text_matching expression="\nSIM1\t171\tSIM1\t194\t.*\tidentified\tidentified\t-?\d.*too few replicates"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="1">
            <param name="csms" value="dss.scored.tsv" ftype="tabular"/>
            <param name="features" value="dss_1.features.json,dss_2.features.json" ftype="json"/>
            <param name="product" value="monolink"/>
            <param name="format" value="json"/>
            <output name="output" ftype="json">
                <assert_contents>
                    <has_text text="&quot;product&quot;:&quot;monolink&quot;"/>
                    <not_has_text text="crosslink"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Measures each accepted link in each sample, and says which links change between conditions. Without labels, it aligns
the runs and looks for each identified ion in the other runs too. It also reads labelled linkers, SILAC, 15N and TMT.

**The design table**

A row for each run, named as its dataset or collection element is. Samples with one condition are its replicates::

    run     sample   condition
    run1    apo1     apo
    run2    apo2     apo
    run3    holo1    holo
    run4    holo2    holo

Add the column ``fraction`` if a sample was fractionated. With labels, add ``channel`` and give each run a row for each
channel: light, medium, heavy, or a TMT reporter such as 127N. An SDRF file serves too.

**Output**

A row for each residue pair. An empty cell is a missing value, never zero.

============================== ==============================================================
Columns that start with        Meaning
============================== ==============================================================
intensity                      the normalised intensity in one sample
status                         identified, transferred from another run, or missing
log2_fold_change               the condition over the control
p_value, q_value               a moderated t test; it needs two replicates of each condition
protein1_log2_fold_change      how the first end's protein changed, from its linear peptides
corrected_log2_fold_change     the link's change less that of its proteins
note                           why there is no test
============================== ==============================================================

For a volcano plot or a table for MSstats, choose JSON as the output format and give it to XLExport.

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations"/>
</tool>
