<tool id="xlchain_peak_refine" name="PeakRefine" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>repairs the masses of weak, heavy MS1 features</description>
    <macros>
        <import>macros.xml</import>
        <import>options/peak_refine.xml</import>
    </macros>
    <expand macro="requirements"/>
    <version_command>PeakRefine --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        PeakRefine
        '$features'
        @OPTIONS@
        --output='$output'
    ]]></command>
    <inputs>
        <param name="features" type="data" format="json" label="Features" help="The JSON from FeatureFinderXL."/>
        <expand macro="common_options"/>
    </inputs>
    <outputs>
        <expand macro="features_output" label="refined features"/>
    </outputs>
    <tests>
        <test expect_num_outputs="1">
            <param name="features" value="dss_1.features.json" ftype="json"/>
            <param name="max_gap" value="5"/>
            <param name="format" value="tsv"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text_matching expression='"tool":"PeakRefine".*"max-gap":5'/>
                    <has_text_matching expression="\t738\.05\d+\t3\t2211\.14"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Noise breaks the signal of a weak isotope peak into pieces. If that happens to the first peak of a heavy cross-linked
pair, its mass comes out one dalton too high. PeakRefine joins such pieces wherever a neighbouring isotope peak runs
on through the gap, and works out the masses again. Ion-mobility data pass through unchanged.

**Output**

The refined features. Give them to XLSearchNC or XLSearchCleavable with the spectra of the same run.

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations">
        <expand macro="cite_maxlynx"/>
    </expand>
</tool>
