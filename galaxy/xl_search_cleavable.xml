<tool id="xlchain_xl_search_cleavable" name="XLSearchCleavable" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>identifies peptides joined by an MS-cleavable cross-linker</description>
    <macros>
        <import>macros.xml</import>
        <import>options/xl_search_cleavable.xml</import>
    </macros>
    <expand macro="requirements"/>
    <version_command>XLSearchCleavable --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        XLSearchCleavable
        @SEARCH@
    ]]></command>
    <expand macro="search_form"/>
    <tests>
        <!-- The form's defaults -->
        <test expect_num_outputs="1">
            <param name="spectra" value="dsso_1.mzML" ftype="mzml"/>
            <param name="peptides" value="dsso.peptides.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular" file="dsso_1.csms.tsv">
                <assert_contents>
                    <has_text_matching expression="\ndsso_1\tscan=18\t.*\tcrosslink\tDSSO\t.*\tKIGMFVR\tYKKGL\t.*alpha:"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Finds the pair of peptides that best explains each precursor, for linkers that break in the mass spectrometer, such as
DSSO, DSBU and DSBSO. For DSS, BS3 and the like, use XLSearchNC.

When the linker breaks, each peptide keeps a stub of it. The resulting *signature peaks* reveal the mass of each
peptide. Where a spectrum shows none, every pair of peptides is considered. All spectra of one precursor count together,
so CID, HCD, ETD and MS3 methods need no special settings.

@SEARCH_HELP@

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations">
        <expand macro="cite_maxlynx"/>
        <citation type="doi">10.1038/ncomms15473</citation>
    </expand>
</tool>
