<tool id="xlchain_feature_finder_xl" name="FeatureFinderXL" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>finds peptide ions in the MS1 scans of a cross-linking run</description>
    <macros>
        <import>macros.xml</import>
        <import>options/feature_finder_xl.xml</import>
    </macros>
    <expand macro="requirements"/>
    <version_command>FeatureFinderXL --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        FeatureFinderXL
        '$spectra'
        @RUN_NAME@
        @LINKER@
        @OPTIONS@
        --output='$output'
    ]]></command>
    <configfiles>
        <expand macro="own_linker"/>
    </configfiles>
    <inputs>
        <param name="spectra" type="data" format="mzml,mzxml" label="Spectra of one run" help="They must include the MS1 scans. Choose a collection for many runs."/>
        <expand macro="common_options"/>
        <expand macro="linker" label="Isotope-labelled cross-linker" help="Only for a light and heavy mix, such as DSS-d0/d12, whose features are then paired. Other linkers change nothing."/>
        <expand macro="option_sections"/>
    </inputs>
    <outputs>
        <expand macro="features_output" label="features"/>
    </outputs>
    <tests>
        <!-- The form's defaults -->
        <test expect_num_outputs="1">
            <param name="spectra" value="dss_1.mzML" ftype="mzml"/>
            <output name="output" ftype="json" file="dss_1.features.json">
                <assert_contents>
                    <has_text text='"run":"dss_1"'/>
                    <has_text_matching expression='"mz":738\.05\d+,"charge":3'/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Finds the peptide ions, or features, in the survey (MS1) scans of a run. For each it gives the charge, monoisotopic
mass, retention time and intensity, and the ion mobility or FAIMS voltage where the run has them.

**Why use it**

Cross-linked peptides are heavy, so their first isotope peak is weak and the instrument often reports a mass that is
one or more daltons too high. With features, the search starts from the right mass, and the exported links have
intensities. The step is optional, and impossible for MGF files, which have no MS1 scans.

**Output**

Keep JSON and pass it to PeakRefine, which needs the traces that only this format holds. The table is for reading.

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations">
        <expand macro="cite_maxlynx"/>
    </expand>
</tool>
